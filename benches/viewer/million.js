// The scene of a million dipoles, like `million` in benches/peers/large.py but with other random numbers.

const COUNT = 1_000_000;
/** Half of the side of the cube that the dipoles fill, in m. */
const HALF_SIDE = 2;
/** The standard deviation of each part of a moment, in A m. */
const DEVIATION = 1e-3;

const SCENE = `wavelength = 1
[[table]]
file = "sources.csv"
[grid]
x = { from = -6, to = 6, points = 1024 }
y = 0
z = { from = -6, to = 6, points = 1024 }
`;

/** The scene and its table, by file name. Every call gives the same. */
export function millionDipoles() {
  let seed = 2;
  /** Uniform between 0 and 1, by the Park-Miller generator. */
  const uniform = () => (seed = (48271 * seed) % 0x7fffffff) / 0x7fffffff;
  const coordinate = () => HALF_SIDE * (2 * uniform() - 1);
  /** By the Box-Muller transform. */
  const normal = () => DEVIATION * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const row = () => Array.from({ length: 9 }, (_, n) => (n < 3 ? coordinate() : normal()).toPrecision(9)).join();
  const rows = Array.from({ length: COUNT }, row);
  return { "million.toml": SCENE, "sources.csv": `x,y,z,mx_re,mx_im,my_re,my_im,mz_re,mz_im\n${rows.join("\n")}\n` };
}
