//! SIMD arithmetic and elementary functions in f32, on two native vectors at once. Twin of `shaders/lanes.wgsl`.
//!
//! Only exactly rounded operations are used, so all CPUs with fused multiply-add give the same bits. Everything here
//! must inline into a `stage!` or a `dispatch!`, so there are no closures. `shaders/polynomials.py` fits the minimax
//! polynomials.

use fearless_simd::prelude::*;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The most floats in a [`Lanes`] on any CPU. Arrays are padded by this many, so that loops need no scalar tail.
pub const MOST_LANES: usize = 32;

/// Compiles a block as a function of its own, with the instructions of `$simd`.
/// Inlining every stage into one function gains nothing, and takes minutes to build.
macro_rules! stage {
    ($simd:ident, $body:block) => {
        $crate::fields::cpu::lanes::call(
            $simd,
            #[inline(always)]
            move || $body,
        )
    };
}
pub(super) use stage;

#[inline(never)]
pub fn call<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    #[repr(align(64))]
    struct Aligned(#[expect(dead_code)] u8);
    simd.vectorize(
        #[inline(always)]
        || {
            // This aligns the stack, without which each spilled vector would straddle two cache lines.
            std::hint::black_box(&mut Aligned(0));
            body()
        },
    )
}

/// Two native SIMD vectors. Their dependency chains are independent, so each hides the other's latency.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub [S::f32s; 2]);

/// Applies an expression to each native vector of the named `Lanes`.
macro_rules! each {
    ($($name:ident),+ => $body:expr) => {
        Lanes([
            { $(let $name = $name.0[0];)+ $body },
            { $(let $name = $name.0[1];)+ $body },
        ])
    };
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, b: Self) -> Self {
                let a = self;
                each!(a, b => a.$method(b))
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        let a = self;
        each!(a => -a)
    }
}

impl<S: Simd> Lanes<S> {
    pub const LEN: usize = 2 * S::f32s::LEN;

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self([S::f32s::splat(simd, value); 2])
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn of(self, value: f32) -> Self {
        Self::splat(self.0[0].token(), value)
    }

    /// A complex number in every lane.
    #[inline(always)]
    pub fn phasor(self, [re, im]: [f32; 2]) -> Phasor<S> {
        Phasor { re: self.of(re), im: self.of(im) }
    }

    #[inline(always)]
    pub fn load(simd: S, floats: &[f32], at: usize) -> Self {
        let (first, second) = floats[at..at + Self::LEN].split_at(S::f32s::LEN);
        Self([S::f32s::from_slice(simd, first), S::f32s::from_slice(simd, second)])
    }

    #[inline(always)]
    pub fn store(self, floats: &mut [f32], at: usize) {
        let (first, second) = floats[at..at + Self::LEN].split_at_mut(S::f32s::LEN);
        self.0[0].store_slice(first);
        self.0[1].store_slice(second);
    }

    /// `self * b + c`.
    #[inline(always)]
    pub fn mul_add(self, b: Self, c: Self) -> Self {
        let a = self;
        each!(a, b, c => a.mul_add(b, c))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        let a = self;
        each!(a => a.abs())
    }

    #[inline(always)]
    pub fn max(self, b: Self) -> Self {
        let a = self;
        each!(a, b => a.max(b))
    }

    #[inline(always)]
    pub fn min(self, b: Self) -> Self {
        let a = self;
        each!(a, b => a.min(b))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let a = self;
        each!(a => a.sqrt())
    }

    /// `then` where `self` is 0, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_zero(self, then: Self, otherwise: Self) -> Self {
        let a = self;
        each!(a, then, otherwise => a.simd_eq(0.0).select(then, otherwise))
    }

    /// `then` where `self` is under `limit`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(self, limit: f32, then: Self, otherwise: Self) -> Self {
        let a = self;
        each!(a, then, otherwise => a.simd_lt(limit).select(then, otherwise))
    }

    #[inline(always)]
    pub fn any_below(self, limit: f32) -> bool {
        (self.0[0].simd_lt(limit) | self.0[1].simd_lt(limit)).any_true()
    }

    /// Reads the bits of `self` as integers, subtracts `integer` exactly, and rounds the difference to f32.
    #[inline(always)]
    pub fn integers_minus(self, integer: i32) -> Self {
        let a = self;
        each!(a => (a.bitcast::<S::i32s>() - integer).to_float::<S::f32s>())
    }

    /// Reads the bits of `self` and of `sum` as integers, and returns the bits of `(self - integer)² + sum`, wrapping.
    #[inline(always)]
    pub fn add_square_of_difference(self, integer: i32, sum: Self) -> Self {
        let a = self;
        each!(a, sum => {
            let difference = a.bitcast::<S::i32s>() - integer;
            (difference * difference + sum.bitcast::<S::i32s>()).bitcast::<S::f32s>()
        })
    }

    /// Returns three values: the whole part R of `self`; `squares`, read as integers, minus R², wrapping; and R modulo
    /// `modulus`, which is a power of two.
    #[inline(always)]
    pub fn whole_cells(self, squares: Self, modulus: i32) -> [Self; 3] {
        let a = self;
        let bits: Self = each!(a => a.to_int::<S::i32s>().bitcast::<S::f32s>());
        let residual: Self = each!(bits, squares => {
            let whole = bits.bitcast::<S::i32s>();
            (squares.bitcast::<S::i32s>() - whole * whole).to_float::<S::f32s>()
        });
        let remainder = each!(bits => (bits.bitcast::<S::i32s>() & (modulus - 1)).to_float::<S::f32s>());
        [bits.integers_minus(0), residual, remainder]
    }

    /// A power of two that scales a positive `self` to between 2 and 4. The result is finite and not 0 whatever `self`
    /// is.
    #[inline(always)]
    pub fn normaliser(self) -> Self {
        let a = self.max(self.of(f32::MIN_POSITIVE)).min(self.of(1e38));
        each!(a => S::f32s::from_bits((a.to_bits() & 0x7F80_0000) ^ 0x7F80_0000))
    }

    /// 1/√x to about a unit in the last place. On wide vectors this is faster than the hardware's divider. The first
    /// guess is from Self, "Efficiently Computing the Inverse Square Root Using Integer Operations".
    #[inline(always)]
    pub fn inverse_sqrt(self) -> Self {
        let x = self;
        // Halving the exponent is good to 3.5%, and a polynomial in the residual corrects the rest.
        let y = each!(x => S::f32s::from_bits(S::u32s::splat(x.token(), 0x5F37_6000) - (x.to_bits() >> 1)));
        let left = (-(x * y)).mul_add(y, x.of(1.0));
        (y * left).mul_add(left.polynomial([0.499_998_33, 0.375_000_18, 0.313_940_08, 0.274_069_55]), y)
    }

    /// The unit phasor that lags by `self` turns, exp(-2πj·self), to 4e-7.
    #[inline(always)]
    pub fn lagging(self) -> Phasor<S> {
        let turns = self - (self + self.of(ROUNDER) - self.of(ROUNDER));
        let square = turns * turns;
        // √2 times the sine and cosine of half the angle.
        let sin = turns * square.polynomial([4.442_883, -7.308_249, 3.606_389_3, -0.846_258_1, 0.110_036_2]);
        let cos = square.polynomial([std::f32::consts::SQRT_2, -6.978_851, 5.739_461, -1.883_562_7, 0.310_697_53]);
        Phasor { re: (-sin).mul_add(sin, self.of(1.0)), im: -sin * cos }
    }

    /// 2 to the power of `self`, which must be within ±120, to 2e-7.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let whole = self + self.of(ROUNDER);
        let fraction = self - (whole - self.of(ROUNDER));
        let power = fraction.polynomial([
            1.000_000_1,
            0.693_146_94,
            0.240_221_2,
            0.055_507_135,
            0.009_675_547,
            0.001_327_648_8,
        ]);
        each!(power, whole => S::f32s::from_bits(power.to_bits() + (whole.to_bits() << 23)))
    }

    /// The natural logarithm of a positive, normal `self`, to a relative error of 2e-7. The mantissa m goes into the
    /// power series of 2 artanh((m - 1) / (m + 1)).
    #[inline(always)]
    pub fn ln(self) -> Self {
        let (x, one) = (self, self.of(1.0));
        let whole: Self = each!(x => ((x.bitcast::<S::i32s>() - ROOT_HALF) >> 23).bitcast::<S::f32s>());
        let m = each!(x, whole => S::f32s::from_bits(x.to_bits() - (whole.to_bits() << 23)));
        let t = (m - one) / (m + one);
        let series = (t * t).polynomial([2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0]);
        t.mul_add(series, whole.integers_minus(0) * self.of(std::f32::consts::LN_2))
    }

    /// Evaluates a polynomial by Horner's rule, from its coefficients in `rising` order.
    #[inline(always)]
    fn polynomial<const TERMS: usize>(self, rising: [f32; TERMS]) -> Self {
        let mut sum = self.of(rising[TERMS - 1]);
        for i in (0..TERMS - 1).rev() {
            sum = sum.mul_add(self, self.of(rising[i]));
        }
        sum
    }
}

/// The bits of √½.
const ROOT_HALF: i32 = 0x3F35_04F3;
/// Adding and then subtracting this rounds to the nearest integer, since the sum has no bits left for a fraction.
const ROUNDER: f32 = (3 << 22) as f32;

/// Complex numbers in lanes.
#[derive(Clone, Copy)]
pub struct Phasor<S: Simd> {
    pub re: Lanes<S>,
    pub im: Lanes<S>,
}

/// A vector phasor.
pub type Field<S> = [Phasor<S>; 3];

impl<S: Simd> Phasor<S> {
    #[inline(always)]
    pub fn scaled(self, factor: Lanes<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self * factor + sum`.
    #[inline(always)]
    pub fn scaled_add(self, factor: Lanes<S>, sum: Self) -> Self {
        Self { re: self.re.mul_add(factor, sum.re), im: self.im.mul_add(factor, sum.im) }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        self.times_j().scaled_add(other.im, self.scaled(other.re))
    }

    /// `self * other + sum`.
    #[inline(always)]
    pub fn times_add(self, other: Self, sum: Self) -> Self {
        self.times_j().scaled_add(other.im, self.scaled_add(other.re, sum))
    }

    #[inline(always)]
    pub fn times_j(self) -> Self {
        Self { re: -self.im, im: self.re }
    }

    #[inline(always)]
    pub fn conjugate(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}
