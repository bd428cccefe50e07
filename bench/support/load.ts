import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { mustRun } from '../../e2e/support/run-program';
import { scratchFolder } from '../../e2e/support/scratch';

const SCRIPT = `
local threads = {}
function setup(thread) table.insert(threads, thread) end
function init(args)
  expected, wrong, turn, requests = io.open(args[1], "rb"):read("*a"), 0, 0, {}
  for authorization in io.lines(args[2]) do
    wrk.headers["Authorization"] = authorization ~= "" and authorization or nil
    table.insert(requests, wrk.format())
  end
end
function request() turn = turn % #requests + 1; return requests[turn] end
function response(status, headers, body) if status ~= 200 or body ~= expected then wrong = wrong + 1 end end
function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"rate":%f,"p99":%f,"wrong":%d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1000, threads[1]:get("wrong") + e.connect + e.read + e.write + e.timeout))
end`;

/** 32 connections of wrk, which compares every answer with `expected`, and takes turns with the `authorizations`. */
export async function load({ url, expected, accept = '*/*', authorizations = [''], seconds = 4 }) {
  const [script, body, credentials] = [SCRIPT, expected, `${authorizations.join('\n')}\n`].map((content) => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, content);
    return file;
  });
  const options = [
    '--threads=1',
    '--connections=32',
    `--duration=${seconds}s`,
    '--timeout=20s',
    `--header=Accept: ${accept}`,
    `--script=${script}`,
  ];
  const output = await mustRun('wrk', [
    ...options,
    url.replace('localhost', '127.0.0.1'),
    '--',
    body,
    credentials,
  ]);
  const { wrong, ...figures } = JSON.parse(output.slice(output.lastIndexOf('{')));
  expect(wrong, `wrong answers from ${url}`).toBe(0);
  return figures;
}
