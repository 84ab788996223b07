// Which part of which plane the map shows.

/** @import { Pair, Side } from "./server.js" */
import { clamp, measure, tidy } from "./numbers.js";

export const AXES = ["x", "y", "z"];
/** How far the user can zoom in from the first view. */
const DEEPEST = 1e-7;
/** The smallest pixel beside the coordinates, at which f64 still places one to a thousandth. */
const FINEST = 1e-12;

/**
 * The axes that run right and up on a plane.
 * @param {number} across
 */
export function axesOf(across) {
  return [0, 1, 2].filter((axis) => axis !== across);
}

export class Camera {
  /** The point in the middle of the map, in m. */
  centre = [0, 0, 0];
  /** The axis that the plane lies across. */
  across = 1;
  /** The side of a CSS pixel, in m. */
  pixel = 1;
  /** Of the map, in CSS pixels. */
  size = [2, 2];
  /** Whether the user has left the first view. */
  isMoved = false;
  /** The farthest from the antenna that the map may reach, in m. */
  reach = Infinity;
  #home = { centre: [0, 0, 0], pixel: 1 };

  get axes() {
    return axesOf(this.across);
  }

  get position() {
    return this.centre[this.across];
  }

  /**
   * A coordinate, with the digits that matter at this zoom.
   * @param {number} coordinate
   */
  inWords(coordinate) {
    return measure(tidy(coordinate, this.pixel / 10), "m");
  }

  /**
   * @param {Pair[]} bounds
   * @param {number} position
   */
  fit(bounds, position) {
    this.centre = bounds.map(([low, high], axis) => (axis === this.across ? position : (low + high) / 2));
    this.pixel = Math.max(...this.axes.map((axis, side) => (bounds[axis][1] - bounds[axis][0]) / this.size[side]));
    [this.#home, this.isMoved] = [{ centre: [...this.centre], pixel: this.pixel }, false];
  }

  /**
   * Where a point lies on the map, seen square on.
   * @param {number[]} point
   */
  toScreen(point) {
    const [right, up] = this.axes.map((axis) => (point[axis] - this.centre[axis]) / this.pixel);
    return [this.size[0] / 2 + right, this.size[1] / 2 - up];
  }

  /** @param {number[]} spot */
  toSpace([x, y]) {
    const [point, [right, up]] = [[...this.centre], this.axes];
    point[right] += (x - this.size[0] / 2) * this.pixel;
    point[up] -= (y - this.size[1] / 2) * this.pixel;
    return point;
  }

  /**
   * Drags the map by so many pixels.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.centre = this.toSpace([this.size[0] / 2 - right, this.size[1] / 2 - down]);
    for (const axis of this.axes) {
      const middle = this.#home.centre[axis];
      this.centre[axis] = clamp(this.centre[axis], middle - this.#widest(), middle + this.#widest());
    }
    this.pixel = Math.max(this.pixel, this.#finest());
    this.isMoved = true;
  }

  /**
   * Enlarges by `factor`, while the point at `spot` stays there.
   * @param {number} factor
   * @param {number[]} [spot]
   */
  zoom(factor, spot = this.size.map((side) => side / 2)) {
    const held = this.toSpace(spot);
    this.pixel = clamp(this.pixel / factor, this.#finest(), this.#widest() / Math.max(...this.size));
    const [x, y] = this.toScreen(held);
    this.pan(spot[0] - x, spot[1] - y);
  }

  #finest() {
    return Math.max(DEEPEST * this.#home.pixel, FINEST * Math.max(...this.centre.map(Math.abs)));
  }

  #widest() {
    return Math.max(this.reach / 2.2, this.#home.pixel * Math.max(...this.size));
  }

  /**
   * The axes of a grid that has a point in the middle of each square of `step` CSS pixels.
   * @param {number} step
   * @returns {Side[]}
   */
  sides(step) {
    return this.axes.map((axis, side) => {
      const [span, points] = [this.size[side] * this.pixel, Math.max(2, Math.round(this.size[side] / step))];
      const end = (/** @type {number} */ sign) =>
        tidy(this.centre[axis] + (sign * (span - span / points)) / 2, this.pixel / 1000);
      return { from: end(-1), to: end(1), points };
    });
  }
}
