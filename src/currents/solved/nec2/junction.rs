//! NEC-2's conditions on the current at the ends of wires: at a junction, and at a free end.
//!
//! Burke and Poggio, *Numerical Electromagnetics Code*, Part I, "Current expansion".

const EULER_GAMMA: f64 = 0.577_215_664_9;

/// The Wu-King condition: at a junction, each wire's charge density is this factor times a charge that is common to
/// all. `ka` is the wavenumber times the wire's radius.
pub fn charge_share(ka: f64) -> f64 {
    ((2.0 / ka.min(1.0)).ln() - EULER_GAMMA).recip()
}

/// J1(ka) / J0(ka). At a free end, this factor times the slope dI/d(ks) is the current onto the wire's end cap.
pub fn end_cap_factor(ka: f64) -> f64 {
    let x = ka.min(1.0);
    x / 2.0 * (8.0 - x * x) / (8.0 - 2.0 * x * x)
}
