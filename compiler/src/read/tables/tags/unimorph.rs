//! The dimensions of the UniMorph schema, and the tags that belong to each.
//!
//! The tags are those of Sylak-Glassman's schema and of UniMorph 3.0's list. Within a dimension
//! some tags exclude each other, as `PST` and `FUT` do, and others refine those, as `RMT` does.

pub(super) const CASE: &str = "CASE";
pub(super) const PART_OF_SPEECH: &str = "PART_OF_SPEECH";
pub(super) const PERSON: &str = "PERSON";

/// The tag whose brackets describe a possessor.
pub(super) const POSSESSOR: &str = "PSS";
/// The argument whose features are also the verb's own.
pub(super) const SUBJECT: &str = "NOM";

/// Each dimension under its name as a feature, with the tags that exclude each other.
const DIMENSIONS: &[(&str, &str)] = &[
    ("AKTIONSART", "STAT DYN"),
    ("ANIMACY", "ANIM INAN"),
    ("ASPECT", "IPFV PFV"),
    (
        CASE,
        "NOM ACC ERG ABS NOMS DAT BEN PRP GEN REL PRT INS COM VOC COMPV EQTV PRIV PROPR AVR FRML \
         TRANS BYWAY ESS ALL ABL APPRX TERM LOC PROL VERS EXCLV GEADJ BEADJ DISTR CAUSV",
    ),
    ("COMPARISON", "CMPR SPRL EQT"),
    ("DEFINITENESS", "DEF INDF NDEF"),
    ("DEIXIS", "PROX MED REMT"),
    ("EVIDENTIALITY", "FH NFH"),
    ("FINITENESS", "FIN NFIN"),
    ("GENDER", "MASC FEM NEUT"),
    ("INFORMATION_STRUCTURE", "TOP FOC"),
    ("INTERROGATIVITY", "DECL INT"),
    ("MOOD", "IND SBJV IMP AUPRP AUNPRP"),
    ("NUMBER", "SG PL GRPL DU TRI PAUC PC GPAUC GRPAUC INVN"),
    (
        PART_OF_SPEECH,
        "N PROPN ADJ PRO CLF ART DET V ADV AUX V.AGT V.PTCP V.MSDR V.CVB V.CVB.GEN V.CVB.SIM ADP \
         COMP CONJ NUM PART INTJ",
    ),
    (PERSON, "0 1 2 3 4"),
    ("POLARITY", "POS NEG"),
    ("POLITENESS", "INFM FORM"),
    ("SWITCH_REFERENCE", "SS SSADV DS DSADV OR LOG CN_R_MN"),
    ("TENSE", "PRS PST FUT NFUT"),
    ("VALENCY", "IMPRS INTR TR DITR"),
    ("VOICE", "ACT MID PASS ANTIP AGFOC PFOC LFOC BFOC ACFOC IFOC CFOC"),
];

/// A dimension, the feature of some tags that refine it, and those tags. `+` marks a flag.
///
/// In a row with no other tag of the dimension, the one that stands first here gives its value.
const REFINEMENTS: &[(&str, &str, &str)] = &[
    ("AKTIONSART", "EVENT_CLASS", "ACH ACCMP SEMEL ACTY"),
    ("AKTIONSART", "TELICITY", "TEL ATEL"),
    ("AKTIONSART", "DURATIVITY", "PCT DUR"),
    ("ANIMACY", "HUMANNESS", "HUM NHUM"),
    ("ASPECT", "+PERFECT", "PRF"),
    ("ASPECT", "+PROGRESSIVE", "PROG"),
    ("ASPECT", "+PROSPECTIVE", "PROSP"),
    ("ASPECT", "+ITERATIVE", "ITER"),
    ("ASPECT", "+HABITUAL", "HAB"),
    (CASE, "PLACE", "INTER AT POST IN CIRC ANTE APUD ON ONHR ONVR SUB"),
    (CASE, "DISTANCE", "REM PROXM PRX"),
    ("COMPARISON", "SUPERLATIVE", "AB RL"),
    ("DEFINITENESS", "SPECIFICITY", "SPEC NSPEC"),
    ("DEIXIS", "REFERENCE_POINT", "REF1 REF2 NOREF PHOR"),
    ("DEIXIS", "VISIBILITY", "VIS NVIS"),
    ("DEIXIS", "VERTICALITY", "ABV EVEN BEL"),
    ("EVIDENTIALITY", "EVIDENCE", "DRCT SEN VISU NVSEN AUD QUOT RPRT RPHT HRSY INFER ASSUM"),
    ("MOOD", "+CONDITIONAL", "COND"),
    ("MOOD", "MODALITY", "PURP INTEN POT LKLY ADM OBLIG DEB PERM DED SIM OPT"),
    ("MOOD", "REALITY", "REAL IRR"),
    (PERSON, "CLUSIVITY", "INCL EXCL"),
    (PERSON, "OBVIATION", "PROXI OBV OBVI"),
    ("POLITENESS", "REFERENT", "ELEV HUMB"),
    ("POLITENESS", "ADDRESSEE", "POL MPOL"),
    ("POLITENESS", "+AVOIDANCE", "AVOID"),
    ("POLITENESS", "STATUS", "LOW HIGH STELEV STELV STSUPR"),
    ("POLITENESS", "REGISTER", "LIT FOREG"),
    ("POLITENESS", "+COLLOQUIAL", "COL"),
    ("POSSESSION", "ALIENABILITY", "ALN NALN"),
    ("POSSESSION", "+POSSESSED", "PSSD"),
    ("SWITCH_REFERENCE", "SEQUENCE", "SIMMA SEQMA"),
    ("TENSE", "REMOTENESS", "IMMED HOD 1DAY RCT RMT"),
    ("VALENCY", "+REFLEXIVE", "REFL"),
    ("VALENCY", "+RECIPROCAL", "RECP"),
    ("VALENCY", "+CAUSATIVE", "CAUS"),
    ("VALENCY", "+APPLICATIVE", "APPL"),
    ("VOICE", "DIRECTION", "DIR INV"),
];

/// The tags that the schema gives by a template: a dimension, and what stands before a number.
///
/// A verb marks several arguments at once, so each role is a feature of its own.
const TEMPLATES: &[(&str, &str)] = &[
    ("GENDER", "BANTU BANT NAKH"),
    ("POSSESSION", "PSS PSSB"),
    ("ARGUMENT_NO", "ARGNO NO"),
    ("ARGUMENT_AC", "ARGAC AC"),
    ("ARGUMENT_AB", "ARGAB AB"),
    ("ARGUMENT_ER", "ARGER ER"),
    ("ARGUMENT_DA", "ARGDA DA"),
    ("ARGUMENT_BE", "ARGBE BE"),
];

/// Possession by the subject, as published tables write it.
const REFLEXIVE_POSSESSORS: &str = "PSSR PSSRS PSSRD PSSRP";

/// The feature of its own that a tag has besides its dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Refinement {
    /// From 1. The lower one gives the dimension its value.
    pub rank: usize,
    pub feature: &'static str,
    /// Whether that feature's value is true, and not the tag.
    pub is_flag: bool,
}

fn lists(tags: &str, tag: &str) -> bool {
    tags.split(' ').any(|listed| listed == tag)
}

/// The dimension of a tag, or of tags of one dimension that `+` joins, as in `IN+ESS`.
pub(super) fn dimension(tag: &str) -> Option<&'static str> {
    let mut dimensions = tag.split('+').map(simple_dimension);
    let first = dimensions.next()??;
    dimensions.all(|other| other == Some(first)).then_some(first)
}

fn simple_dimension(tag: &str) -> Option<&'static str> {
    if !tag.starts_with(|first: char| first.is_ascii_uppercase() || first.is_ascii_digit())
        || tag.bytes().any(|byte| byte.is_ascii_lowercase())
    {
        return None;
    }
    let refining = REFINEMENTS.iter().map(|&(dimension, _, tags)| (dimension, tags));
    let mut all = DIMENSIONS.iter().copied().chain(refining);
    let found = all.find(|(_, tags)| lists(tags, tag)).or_else(|| {
        let number = tag.find(|character: char| character.is_ascii_digit())?;
        let plain = tag.bytes().all(|byte| byte.is_ascii_alphanumeric());
        TEMPLATES.iter().copied().find(|(_, starts)| plain && lists(starts, &tag[..number]))
    });
    let found = found.map(|(dimension, _)| dimension);
    found.or(lists(REFLEXIVE_POSSESSORS, tag).then_some("POSSESSION"))
}

/// How `tag` refines its dimension, if it does.
pub(super) fn refinement(tag: &str) -> Option<Refinement> {
    let (rank, (_, feature, _)) = (1..).zip(REFINEMENTS).find(|(_, it)| lists(it.2, tag))?;
    let flag = feature.strip_prefix('+');
    Some(Refinement { rank, feature: flag.unwrap_or(feature), is_flag: flag.is_some() })
}

pub(in crate::read::tables) fn is_part_of_speech(tag: &str) -> bool {
    simple_dimension(tag) == Some(PART_OF_SPEECH)
}

/// Whether `tag` is no single tag of the published schema, though it has a meaning here.
pub(super) fn is_extension(tag: &str) -> bool {
    tag.contains(['(', '+']) || tag.starts_with("PSSB") || lists(REFLEXIVE_POSSESSORS, tag)
}

/// Whether the cases of a word of `category` name its arguments.
pub(super) fn is_verb(category: &str) -> bool {
    let category = category.to_uppercase();
    lists("V VERB AUX", &category) || category.starts_with("V.")
}

/// Whether `tag` marks a form of a verb that has a case of its own.
pub(super) fn is_verbal_noun(tag: &str) -> bool {
    lists("V.PTCP V.MSDR V.AGT", tag)
}

/// Whether `tag` is likely the part of speech of another tag set.
pub(super) fn is_foreign_part_of_speech(tag: &str) -> bool {
    lists("NOUN VERB PRON CCONJ SCONJ PUNCT SYM X", tag) || tag.contains(char::is_lowercase)
}
