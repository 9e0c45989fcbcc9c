//! Contacts between two stations.

pub mod arq;
