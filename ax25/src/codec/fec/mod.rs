//! The codes of FX.25 and IL2P.

pub(crate) mod fx25;
pub(crate) mod il2p;
mod il2p_header;
mod reed_solomon;
pub(crate) mod soft;
