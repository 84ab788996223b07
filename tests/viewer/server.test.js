// The server's guards and limits, with no browser. Every request goes to the viewer that the test has started.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { after, test } from "node:test";
import { Viewer, example } from "./support.js";
import { started, until } from "./pages.js";

const viewer = await new Viewer({ "yagi.nec": example("yagi.nec") }).listening();
const [host, root] = [`127.0.0.1:${viewer.port}`, new URL(viewer.url).pathname];
after(() => viewer.stop());

/** Sends a request as raw bytes, and returns the status and the text of the response. */
async function send(line, headers = [`Host: ${host}`], body = "") {
  const socket = net.connect(viewer.port, "127.0.0.1").on("error", () => {});
  let answer = "";
  socket.on("data", (bytes) => (answer += bytes));
  socket.write([`${line} HTTP/1.1`, ...headers, "Connection: close", "", body].join("\r\n"));
  await new Promise((resolve) => socket.on("close", resolve));
  return { status: Number(answer.split(" ")[1]), answer };
}

function view(points, changes = {}) {
  const gridAxes = points.map((count) => ({ from: -2, to: 2, points: count }));
  const tuning = { frame: 0, frequency: null };
  return { tuning, normal: 2, position: 0.1, gridAxes, image: { quantity: "E" }, wave: false, ...changes };
}

function post(to, task, asked, signal) {
  return fetch(to.url + task, { method: "POST", body: JSON.stringify(asked), signal });
}

test("it listens on loopback alone, with a new token in each run", async (t) => {
  const port = `:${viewer.port.toString(16).toUpperCase().padStart(4, "0")}`;
  const sockets = ["tcp", "tcp6"].filter((table) => fs.existsSync(`/proc/net/${table}`));
  const rows = sockets.flatMap((table) => fs.readFileSync(`/proc/net/${table}`, "utf8").split("\n"));
  const listening = rows
    .map((row) => row.trim().split(/\s+/))
    .filter((row) => row[3] === "0A" && row[1].endsWith(port));
  assert.deepEqual(
    listening.map((row) => row[1]),
    [`0100007F${port}`],
  );
  assert.match(viewer.url, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  assert.notEqual(new URL((await started(t, {})).url).pathname, root);
});

test("nothing is served without the token", async () => {
  const wrong = root.replace(/.\/$/, (end) => (end === "0/" ? "1/" : "0/"));
  for (const start of ["/", "//", wrong, `${root.slice(0, -2)}/`, `${root.slice(0, -1)}0/`, `/x${root}`]) {
    for (const line of [`GET ${start}`, `GET ${start}main.js`, `POST ${start}status`]) {
      const { status, answer } = await send(line);
      assert.equal(status, 403, line);
      assert.ok(!answer.includes(root.slice(1, -1)));
    }
  }
  assert.equal((await send(`GET ${root}`)).status, 200);
  assert.match((await send(`GET ${root.slice(0, -1)}`)).answer, new RegExp(`303 [^]*location: ${root}`));
});

test("only a loopback Host and the page's own Origin pass", async () => {
  const statusWith = async (...headers) => (await send(`GET ${root}`, headers)).status;
  for (const name of [
    "other.invalid",
    `other.invalid:${viewer.port}`,
    "localhost.invalid",
    "localhost:1.invalid",
    "",
  ]) {
    assert.equal(await statusWith(`Host: ${name}`), 403, name);
  }
  assert.equal(await statusWith(), 403);
  assert.equal(await statusWith(`Host: ${host}`, "Host: other.invalid"), 403);
  for (const origin of [
    "null",
    "http://other.invalid",
    "http://127.0.0.1:1",
    `https://${host}`,
    `http://${host}.invalid`,
  ]) {
    assert.equal(await statusWith(`Host: ${host}`, `Origin: ${origin}`), 403, origin);
  }
  // The last two names are those of an SSH tunnel's local end.
  for (const name of [host, "localhost:9000", "[::1]:9000"]) {
    assert.equal(await statusWith(`Host: ${name}`, `Origin: http://${name}`), 200, name);
  }
});

test("it serves no file but its own, and the page cannot name one", async () => {
  const scene = path.join(viewer.folder, "yagi.nec");
  for (const name of ["yagi.nec", "../yagi.nec", "%2e%2e/yagi.nec", "./main.js", "jsconfig.json", scene]) {
    assert.equal((await send(`GET ${root}${name}`)).status, 404, name);
  }
  assert.equal((await send(`GET ${root}map`)).status, 405);
  assert.equal((await send(`PUT ${root}main.js`)).status, 405);
  for (const changes of [{ image: { quantity: "E", file: "x.png" } }, { table: [{ file: "yagi.nec" }] }]) {
    const answer = await post(viewer, "figure", view([8, 8], changes));
    assert.deepEqual([answer.status, /unknown field/.test(await answer.text())], [400, true]);
  }
  assert.deepEqual(fs.readdirSync(viewer.folder), ["yagi.nec"]);
  assert.match((await send(`GET ${root}`)).answer, /content-security-policy: default-src 'none'/);
});

test("what is too large is refused before it has arrived, and what is too slow is cut off", async () => {
  const start = (header, body) => send(`POST ${root}map`, [`Host: ${host}`, header], body);
  const silent = net.connect(viewer.port, "127.0.0.1").resume();
  const [stalled] = await Promise.all([start("Content-Length: 100", "{"), once(silent, "close")]);
  assert.equal(stalled.status, 408);
  assert.equal((await start("Content-Length: 16385")).status, 413);
  assert.equal((await start("Transfer-Encoding: chunked", `4001\r\n${" ".repeat(0x4001)}\r\n`)).status, 413);
  assert.equal((await start(`X-Padding: ${"x".repeat(17_000)}`)).status, 431);
});

test("a wrong request gets its cause, and the next one is served", async () => {
  const tuning = { frame: 0, frequency: null };
  const wrong = [
    ["map", view([8193, 2]), /at most 8192 points a side/],
    ["map", view([2 ** 40, 2 ** 40]), /at most 8192 points a side/],
    ["figure", view([4097, 4096]), /16777216 in all/],
    ["map", view([4096, 2049], { wave: true }), /8388608 in all/],
    ["map", view([0, 8]), /points/],
    ["map", view([8, 8], { normal: 3 }), /axis 0, 1 or 2/],
    ["map", view([8, 8], { position: 1e300 }), /within/],
    ["map", view([8, 8], { image: { quantity: "E_rsm" } }), /did you mean `E_rms`/],
    ["map", view([8, 8], { image: { quantity: "E", range: [1, 1] } }), /must rise/],
    ["map", view([8, 8], { image: { quantity: "E", contours: ["3 kg"] } }), /kg/],
    ["map", view([8, 8], { image: { quantity: "E", part: "imaginary" } }), /imag/],
    ["scene", view([8, 8], { tuning: { frame: 1, frequency: null } }), /no frame 1/],
    ["radiation", { frame: 0, frequency: -1 }, /frequency/],
    ["band", { frame: 0, frequencies: Array(65).fill(1e8), port: 0, reference: 50 }, /takes 64 frequencies/],
    ["band", { frame: 0, frequencies: [1e8, 0, 1e8], port: 0, reference: 50 }, /frequency/],
    ["probe", { tuning, point: [1e300, 0, 0], quantities: ["E"] }, /not within/],
    ["number", { text: "3 kg", unit: "m" }, /kg/],
    ["status", "text", /invalid type/],
  ];
  for (const [task, asked, cause] of wrong) {
    const answer = await post(viewer, task, asked);
    assert.match(await answer.text(), cause);
    assert.equal(answer.status, 400);
  }
  assert.equal((await post(viewer, "map", view([8, 8]))).status, 200);
});

test("work ends when its request is dropped, and no refusal waits for it", { timeout: 60_000 }, async (t) => {
  // The large map would take hours, and maps are computed one at a time. So the last map needs it to be cancelled.
  const array = "wavelength = 1\n[[array]]\ncount = [100, 100, 1]\nspacing = [1, 1, 0]\nlength = 0.01";
  const slow = await started(t, { "array.toml": array }, ["--no-open", "--backend", "reference"]);
  const [leaving, idle] = [new AbortController(), ticksOf(slow)];
  const large = post(slow, "map", view([4096, 4096]), leaving.signal).catch((error) => error.name);
  await until(() => ticksOf(slow) > idle + 30);
  assert.equal((await post(slow, "map", view([9999, 2]))).status, 400);
  assert.equal((await post(slow, "status", { revision: 0 })).status, 200);
  leaving.abort();
  assert.equal(await large, "AbortError");
  assert.equal((await post(slow, "map", view([2, 2]))).status, 200);
});

function ticksOf({ process }) {
  return Number(fs.readFileSync(`/proc/${process.pid}/stat`, "utf8").split(" ")[13]);
}

test("a solution is kept from one view to the next, and for its figure", async (t) => {
  // In a build with the feature `faults`, this makes each solve print a line.
  const loud = await started(t, { "yagi.nec": example("yagi.nec") }, ["--no-open"], {
    HERTZIAN_TEST_FAULT: "loud-solve",
  });
  const requests = [
    ["map", view([8, 8]), 200],
    ["map", view([9, 9], { position: 1, wave: true }), 200],
    ["map", view([8, 8], { image: { quantity: "E", range: [1, 1] } }), 400],
    ["figure", view([8, 8]), 200],
    ["map", view([8, 8], { tuning: { frame: 0, frequency: 146e6 } }), 200],
    ["map", view([8, 8]), 200],
  ];
  for (const [route, body, status] of requests) assert.equal((await post(loud, route, body)).status, status);
  await loud.stop();
  assert.equal(loud.stderr.trim().split("\n").length, 2, loud.stderr);
});

test("neither views nor solutions pile up", async (t) => {
  // Keeping every view, or every solution, would take over 400 MB.
  const array = "wavelength = 1\n[[array]]\ncount = [250, 200, 1]\nspacing = [0.001, 0.001, 0]\nlength = 1e-4";
  const many = await started(t, { "array.toml": array });
  const peaks = [];
  for (let turn = 1; turn <= 70; turn++) {
    const tuning = { frame: 0, frequency: 3e8 + turn };
    assert.equal((await post(many, "antenna", { tuning, reference: 50 })).status, 200);
    const wave = view([700, 700], { wave: true, position: 30 + turn, tuning: { frame: 0, frequency: 145e6 + turn } });
    assert.ok((await (await post(viewer, "map", wave)).arrayBuffer()).byteLength > 12 * 700 * 700);
    const peak = ({ process }) =>
      /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${process.pid}/status`, "utf8"))[1] / 1e3;
    if (turn === 10 || turn === 70) peaks.push(peak(many) + peak(viewer));
  }
  assert.ok(peaks[1] < peaks[0] + 150, `${peaks} MB`);
});

test("the browser is started with an address that works once", async (t) => {
  const [script, noted] = ["browser", "noted"].map((name) => path.join(viewer.folder, name));
  fs.writeFileSync(script, `#!/bin/sh\necho "$1" >${noted}.new && mv ${noted}.new ${noted}\n`, { mode: 0o755 });
  const opened = await started(t, {}, [], { BROWSER: script });
  await until(() => fs.existsSync(noted));
  const invitation = fs.readFileSync(noted, "utf8").trim();
  assert.ok(invitation !== opened.url && invitation.startsWith(`http://127.0.0.1:${opened.port}/`));
  assert.equal((await fetch(invitation)).url, opened.url);
  assert.equal((await fetch(invitation)).status, 403);
});

test("with no display it says so, and serves all the same", async (t) => {
  const alone = await started(t, {}, [], { BROWSER: "", DISPLAY: "", WAYLAND_DISPLAY: "", WSL_DISTRO_NAME: "" });
  await until(() => /no display.*ssh -L/.test(alone.stderr));
  assert.equal((await fetch(alone.url)).status, 200);
});

test("a wrong scene or a busy port ends the command with the remedy", async () => {
  for (const [files, flags, code, words] of [
    [{ "a.toml": "wavelength = 1\n[[dipole]]\nlenght = 1" }, [], 2, /a\.toml:3: .*[^]*did you mean `length`/],
    [{}, ["missing.toml"], 1, /cannot read missing\.toml/],
    [{}, ["--port", String(viewer.port)], 1, /cannot listen[^]*another --port/],
  ]) {
    const failed = new Viewer(files, ["--no-open", ...flags]);
    assert.equal((await failed.exit)[0], code);
    assert.match(failed.stderr, words);
    await failed.stop();
  }
});
