import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { mustRun } from '../../e2e/support/run-program';
import { scratchFolder } from '../../e2e/support/scratch';
import { sized } from './size';

const SCRIPT = `
local threads = {}
function setup(thread) table.insert(threads, thread) end
function init(args)
  expected, body, statuses, wrong, turn, requests = io.open(args[1], "rb"):read("*a"), io.open(args[3], "rb"):read("*a"), args[4], 0, 0, {}
  wrk.method, isUnique = args[5], body:find("#")
  for authorization in io.lines(args[2]) do
    wrk.headers["Authorization"] = authorization ~= "" and authorization or nil
    table.insert(requests, wrk.format(nil, nil, nil, body ~= "" and body or nil))
  end
  math.randomseed(os.time())
end
function request()
  turn = turn % #requests + 1
  return isUnique and (requests[turn]:gsub("########", string.format("%08x", math.random(2^30)))) or requests[turn]
end
function response(status, headers, answer)
  if not statuses:find(status) or expected ~= "" and answer ~= expected then wrong = wrong + 1 end
end
function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"rate":%f,"p99":%f,"wrong":%d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1000, threads[1]:get("wrong") + e.connect + e.read + e.write + e.timeout))
end`;

/**
 * Runs wrk, which compares every answer with `expected`, and takes turns with the `authorizations`. Eight "#" in the
 * body become other digits in each request.
 */
export async function load({
  url,
  expected = '',
  statuses = [200],
  method = 'GET',
  body = '',
  headers = {},
  accept = '*/*',
  authorizations = [''],
  connections = 32,
  seconds = 3,
}) {
  const [script, ...files] = [SCRIPT, expected, `${authorizations.join('\n')}\n`, body].map((content) => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, content);
    return file;
  });
  const options = [
    '--threads=1',
    `--connections=${sized(connections, 2)}`,
    `--duration=${sized(seconds, 1)}s`,
    '--timeout=20s',
    ...Object.entries({ Accept: accept, ...headers }).map((header) => `--header=${header.join(': ')}`),
    `--script=${script}`,
  ];
  const output = await mustRun('wrk', [
    ...options,
    url.replace('localhost', '127.0.0.1'),
    '--',
    ...files,
    statuses.join(),
    method,
  ]);
  const { wrong, ...figures } = JSON.parse(output.slice(output.lastIndexOf('{')));
  expect(wrong, `wrong answers from ${url}`).toBe(0);
  return figures;
}
