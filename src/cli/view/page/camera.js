// The camera: which part of which plane the map shows, and the transforms between space and screen.

/** @import { GridAxis, Pair } from "./server.js" */
import { clamp, roundTo, withUnit } from "./numbers.js";

export const AXES = ["x", "y", "z"];
/** The smallest pixel, as a fraction of the first view's pixel. */
const ZOOM_LIMIT = 1e-7;
/** The smallest pixel, as a fraction of its coordinates. f64 still places such a pixel to a thousandth of its size. */
const PRECISION_LIMIT = 1e-12;

/**
 * The axes that run right and up on a plane.
 * @param {number} normal
 */
export function axesOf(normal) {
  return [0, 1, 2].filter((axis) => axis !== normal);
}

export class Camera {
  /** The point in the middle of the map, in m. */
  centre = [0, 0, 0];
  /** The axis that is normal to the plane: 0 for x, 1 for y and 2 for z. */
  normal = 1;
  /** The side of a CSS pixel, in m. */
  pixel = 1;
  /** The map's width and height, in CSS pixels. */
  size = [2, 2];
  /** Whether the user has left the first view. */
  isMoved = false;
  /** The farthest from the antenna that the map may reach, in m. */
  reach = Infinity;
  #home = { centre: [0, 0, 0], pixel: 1 };

  get axes() {
    return axesOf(this.normal);
  }

  get position() {
    return this.centre[this.normal];
  }

  /**
   * Formats a coordinate with the digits that matter at this zoom.
   * @param {number} coordinate
   */
  format(coordinate) {
    return withUnit(roundTo(coordinate, this.pixel / 10), "m");
  }

  /**
   * @param {Pair[]} bounds
   * @param {number} position
   */
  fit(bounds, position) {
    this.centre = bounds.map(([low, high], axis) => (axis === this.normal ? position : (low + high) / 2));
    this.pixel = Math.max(...this.axes.map((axis, side) => (bounds[axis][1] - bounds[axis][0]) / this.size[side]));
    [this.#home, this.isMoved] = [{ centre: [...this.centre], pixel: this.pixel }, false];
  }

  /**
   * The orthographic projection of a point onto the map, in CSS pixels from the top left.
   * @param {number[]} point
   */
  toScreen(point) {
    const [right, up] = this.axes.map((axis) => (point[axis] - this.centre[axis]) / this.pixel);
    return [this.size[0] / 2 + right, this.size[1] / 2 - up];
  }

  /**
   * The point of the plane that lies at a position on the map.
   * @param {number[]} screenPoint
   */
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
      this.centre[axis] = clamp(this.centre[axis], middle - this.#largestExtent(), middle + this.#largestExtent());
    }
    this.pixel = Math.max(this.pixel, this.#smallestPixel());
    this.isMoved = true;
  }

  /**
   * Enlarges by `factor`, while the point at `screenPoint` stays in place.
   * @param {number} factor
   * @param {number[]} [screenPoint]
   */
  zoom(factor, screenPoint = this.size.map((side) => side / 2)) {
    const held = this.toSpace(screenPoint);
    this.pixel = clamp(this.pixel / factor, this.#smallestPixel(), this.#largestExtent() / Math.max(...this.size));
    const [x, y] = this.toScreen(held);
    this.pan(screenPoint[0] - x, screenPoint[1] - y);
  }

  #smallestPixel() {
    return Math.max(ZOOM_LIMIT * this.#home.pixel, PRECISION_LIMIT * Math.max(...this.centre.map(Math.abs)));
  }

  #largestExtent() {
    return Math.max(this.reach / 2.2, this.#home.pixel * Math.max(...this.size));
  }

  /**
   * The axes of a grid that has a point in the middle of each square of `step` CSS pixels.
   * @param {number} step
   * @returns {GridAxis[]}
   */
  gridAxes(step) {
    return this.axes.map((axis, side) => {
      const [span, points] = [this.size[side] * this.pixel, Math.max(2, Math.round(this.size[side] / step))];
      const end = (/** @type {number} */ sign) =>
        roundTo(this.centre[axis] + (sign * (span - span / points)) / 2, this.pixel / 1000);
      return { from: end(-1), to: end(1), points };
    });
  }
}
