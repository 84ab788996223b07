//! The shaders, as naga sees them.
