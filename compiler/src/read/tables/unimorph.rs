//! The dimensions of the UniMorph schema, and the tags that belong to each.
//!
//! The tags are those of Sylak-Glassman's schema and of UniMorph 3.0's list.

/// Each dimension under its name as a feature, with its tags.
const DIMENSIONS: &[(&str, &str)] = &[
    ("AKTIONSART", "STAT DYN TEL ATEL PCT DUR ACH ACCMP SEMEL ACTY"),
    ("ANIMACY", "ANIM INAN HUM NHUM"),
    ("ASPECT", "IPFV PFV PRF PROG PROSP ITER HAB"),
    (
        "CASE",
        "NOM ACC ERG ABS NOMS DAT BEN PRP GEN REL PRT INS COM VOC COMPV EQTV PRIV PROPR AVR FRML \
         TRANS BYWAY INTER AT POST IN CIRC ANTE APUD ON ONHR ONVR SUB REM PROXM PRX ESS ALL ABL \
         APPRX TERM LOC PROL VERS EXCLV GEADJ BEADJ DISTR CAUSV",
    ),
    ("COMPARISON", "CMPR SPRL AB RL EQT"),
    ("DEFINITENESS", "DEF INDF NDEF SPEC NSPEC"),
    ("DEIXIS", "PROX MED REMT REF1 REF2 NOREF PHOR VIS NVIS ABV EVEN BEL"),
    ("EVIDENTIALITY", "FH DRCT SEN VISU NVSEN AUD NFH QUOT RPRT RPHT HRSY INFER ASSUM"),
    ("FINITENESS", "FIN NFIN"),
    ("GENDER", "MASC FEM NEUT"),
    ("INFORMATION_STRUCTURE", "TOP FOC"),
    ("INTERROGATIVITY", "DECL INT"),
    (
        "MOOD",
        "IND SBJV REAL IRR AUPRP AUNPRP IMP COND PURP INTEN POT LKLY ADM OBLIG DEB PERM DED SIM OPT",
    ),
    ("NUMBER", "SG PL GRPL DU TRI PAUC PC GPAUC GRPAUC INVN"),
    (
        "PART_OF_SPEECH",
        "N PROPN ADJ PRO CLF ART DET V ADV AUX V.AGT V.PTCP V.MSDR V.CVB V.CVB.GEN V.CVB.SIM ADP \
         COMP CONJ NUM PART INTJ",
    ),
    ("PERSON", "0 1 2 3 4 INCL EXCL PROXI OBV OBVI"),
    ("POLARITY", "POS NEG"),
    ("POLITENESS", "INFM FORM ELEV HUMB POL MPOL AVOID LOW HIGH STELEV STELV STSUPR LIT FOREG COL"),
    ("POSSESSION", "ALN NALN PSSD"),
    ("SWITCH_REFERENCE", "SS SSADV DS DSADV OR SIMMA SEQMA LOG CN_R_MN"),
    ("TENSE", "PRS PST FUT NFUT IMMED HOD 1DAY RCT RMT"),
    ("VALENCY", "IMPRS INTR TR DITR REFL RECP CAUS APPL"),
    ("VOICE", "ACT MID PASS ANTIP DIR INV AGFOC PFOC LFOC BFOC ACFOC IFOC CFOC"),
];

/// The tags that the schema gives by a template: a dimension, and what stands before a number.
///
/// A verb marks several arguments at once, so each role is a feature of its own.
const TEMPLATES: &[(&str, &str)] = &[
    ("GENDER", "BANTU BANT NAKH"),
    ("POSSESSION", "PSS"),
    ("ARGUMENT_NO", "ARGNO NO"),
    ("ARGUMENT_AC", "ARGAC AC"),
    ("ARGUMENT_AB", "ARGAB AB"),
    ("ARGUMENT_ER", "ARGER ER"),
    ("ARGUMENT_DA", "ARGDA DA"),
    ("ARGUMENT_BE", "ARGBE BE"),
];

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
    let find = |table: &[(&'static str, &str)], wanted: &str| {
        let found = (table.iter()).find(|(_, tags)| tags.split(' ').any(|tag| tag == wanted));
        found.map(|&(dimension, _)| dimension)
    };
    find(DIMENSIONS, tag).or_else(|| {
        let number = tag.find(|character: char| character.is_ascii_digit())?;
        let plain = tag.bytes().all(|byte| byte.is_ascii_alphanumeric());
        find(TEMPLATES, &tag[..number]).filter(|_| plain)
    })
}
