//! What all the receivers promise: how weak a signal they hear, and how flawed a one.

mod below_threshold;
mod modes;
mod sensitivity;
mod shape;
mod tolerance;
