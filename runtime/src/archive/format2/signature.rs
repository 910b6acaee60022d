//! What the numbers in feature structures mean.

use rkyv::{Archive, Deserialize, Serialize};

use crate::archive::arrays::{Array, BitRows, Lists, Texts};
use crate::ids::IdSlice;
use crate::signature::{Attribute, AttributeId, Shape, Signature, Type, VectorWord};

/// A [`Signature`], which says what each field means.
#[allow(missing_docs)]
#[derive(Archive, Serialize, Deserialize, Debug, Default, Clone)]
#[rkyv(attr(allow(missing_docs)))]
pub struct StoredSignature {
    pub types: Texts,
    pub types_by_name: Array<Type>,
    pub implicit_types: Array<Type>,
    pub descendants: BitRows,
    pub atom_type: u32,
    pub atoms: Texts,
    pub attribute_names: Texts,
    pub attributes: Array<Attribute>,
    pub shapes: Array<Shape>,
    pub words: Array<VectorWord>,
    pub domains: Lists<Type>,
    pub modules: Lists<u64>,
    pub module_attributes: Lists<AttributeId>,
    pub well_formed: bool,
    pub generalizes: bool,
}

/// The same conversion for the owned and the archived form.
macro_rules! view {
    ($stored:expr, $atom_type:expr) => {
        Signature {
            types: $stored.types.view(),
            types_by_name: &$stored.types_by_name,
            implicit_types: &$stored.implicit_types,
            descendants: $stored.descendants.view(),
            atom_type: Type($atom_type),
            atoms: $stored.atoms.view(),
            attribute_names: $stored.attribute_names.view(),
            attributes: IdSlice::new(&$stored.attributes),
            shapes: IdSlice::new(&$stored.shapes),
            words: &$stored.words,
            domains: $stored.domains.view(),
            modules: $stored.modules.view(),
            module_attributes: $stored.module_attributes.view(),
            well_formed: $stored.well_formed,
            generalizes: $stored.generalizes,
            restrictors: Default::default(),
        }
    };
}

impl StoredSignature {
    /// The signature as the unifier reads it.
    pub fn view(&self) -> Signature<'_> {
        view!(self, self.atom_type)
    }
}

impl ArchivedStoredSignature {
    /// The signature as the unifier reads it.
    pub(crate) fn view(&self) -> Signature<'_> {
        view!(self, self.atom_type.to_native())
    }
}

self_cell::self_cell! {
    /// A signature that is not yet in an archive, together with its view.
    pub struct HeldSignature {
        owner: StoredSignature,
        #[covariant]
        dependent: Signature,
    }
}

impl From<StoredSignature> for HeldSignature {
    fn from(stored: StoredSignature) -> Self {
        Self::new(stored, StoredSignature::view)
    }
}
