import { describe, expect, it } from 'vitest';
import { parseChart } from './helm/chart';
import { parseNuspec } from './nuget/nuspec';
import { parseCoreMetadata } from './pypi/distribution';

const SAVED_AS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a byte-order mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16 with a byte-order mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'big-endian UTF-16 without one': (text) => Buffer.from(text, 'utf16le').swap16(),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
};

const nuspec = (namespace, declaration = 'utf-8') => `<?xml version="1.0" encoding="${declaration}"?>
<package${namespace}>
  <metadata>
    <id>
      My.Lib
    </id>
    <version> 1.10 </version>
    <description><![CDATA[한글 <!DOCTYPE>]]> &amp; 007</description>
    <dependencies><dependency id="Other"/></dependencies>
  </metadata>
</package>`;

const READ = {
  id: 'My.Lib',
  version: '1.10.0',
  description: '한글 <!DOCTYPE> & 007',
  dependencyGroups: [{ dependencies: [{ id: 'Other', range: '' }] }],
};

describe.each(Object.entries(SAVED_AS))('saved as %s', (_, save) => {
  it.each(['', ' xmlns="http://schemas.microsoft.com/packaging/2013/05/nuspec.xsd"'])(
    'a .nuspec with the namespace "%s" is read',
    (namespace) => {
      expect(parseNuspec(save(nuspec(namespace)))).toMatchObject(READ);
      expect(parseNuspec(save(nuspec(namespace, 'utf-16')))).toMatchObject(READ);
    },
  );

  it('a Chart.yaml is read, with numbers kept as written', () => {
    expect(
      parseChart(
        save(
          'name: lib\nversion: 1.0.0\nappVersion: 1.10\ndescription: 한글\ndeprecated: true\nhome:\nkeywords: [007]\n',
        ),
      ),
    ).toEqual({
      apiVersion: 'v1',
      name: 'lib',
      version: '1.0.0',
      appVersion: '1.10',
      description: '한글',
      deprecated: true,
      keywords: ['007'],
    });
  });

  it("a wheel's metadata is read, up to its description", () => {
    expect(Object.fromEntries(parseCoreMetadata(save('Name: lib\nVersion: 1.10\n\nName: 한글\n')))).toEqual({
      name: 'lib',
      version: '1.10',
    });
  });
});

it('reads a .nuspec in the code page that it declares, and guesses none', () => {
  const inEucKr = (declaration) =>
    Buffer.from(nuspec('', declaration).replace('한글', '\xc7\xd1\xb1\xdb'), 'latin1');
  expect(parseNuspec(inEucKr('euc-kr'))).toMatchObject(READ);
  expect(() => parseNuspec(inEucKr('utf-8'))).toThrow('not valid utf-8');
});

it.each([
  ['name: ../x\nversion: 1.0.0', 'name'],
  ['name: x\nversion: latest', 'semantic version'],
  ['name: x\nversion: 1.0.0\nkeywords: one', 'keywords'],
])('refuses the chart %j', (text, cause) => {
  expect(() => parseChart(Buffer.from(text))).toThrow(cause);
});
