import { readdirSync } from 'node:fs';
import { MAVEN_PLUGINS, MAVEN_REPOSITORY } from '../system-packages.mjs';
import { NUGET_EXE } from '../tools/install.mjs';

// Each of these returns files for a `workplace`.

export function nugetFiles(version = '5.8') {
  const program = version === '5.8' ? `mono ${NUGET_EXE}` : '/usr/bin/nuget';
  return {
    'bin/nuget': `#!/bin/sh\nexec ${program} "$@" -NonInteractive\n`,
    '.config/NuGet/NuGet.Config': '<configuration><packageSources><clear/></packageSources></configuration>',
  };
}

/** Plugins come from Debian's repository on disk, which stands in for every repository but Gatepass. */
export function mavenFiles(settings) {
  return {
    'settings.xml': settings,
    'global.xml': `<settings><mirrors><mirror><id>debian</id><mirrorOf>*,!gatepass</mirrorOf><url>file://${MAVEN_REPOSITORY}</url></mirror></mirrors></settings>`,
    'bin/mvn':
      '#!/bin/sh\nMAVEN_OPTS=-XX:TieredStopAtLevel=1 exec /usr/bin/mvn -B -q -s settings.xml -gs global.xml -Dmaven.repo.local="$HOME/repository" "$@"\n',
  };
}

const pluginVersion = (name) => readdirSync(`${MAVEN_PLUGINS}/maven-${name}-plugin`).sort().at(-1);

export const mavenPlugin = (name) => `org.apache.maven.plugins:maven-${name}-plugin:${pluginVersion(name)}`;

/** A project that `mvn deploy` publishes without compiling anything. */
export function deployablePom(artifact, version) {
  const plugins = ['install', 'deploy'].map(
    (name) =>
      `<plugin><artifactId>maven-${name}-plugin</artifactId><version>${pluginVersion(name)}</version></plugin>`,
  );
  return `<project><modelVersion>4.0.0</modelVersion><groupId>com.example</groupId><artifactId>${artifact}</artifactId><version>${version}</version><packaging>pom</packaging><build><plugins>${plugins.join('')}</plugins></build></project>`;
}

/** Docker needs an engine to build, pull and push, so Podman takes its commands. It knows only the server on `host`. */
export function dockerFiles(host) {
  const store = '--storage-driver=vfs --root="$HOME/store" --runroot="$run" --tmpdir="$run/tmp"';
  return {
    'registries.conf': `[[registry]]\nlocation = "${host}"\ninsecure = true\n`,
    Dockerfile: 'FROM scratch\nCOPY Dockerfile /\n',
    'bin/docker': `#!/bin/sh
run="$HOME/r"
export CONTAINERS_REGISTRIES_CONF="$HOME/registries.conf" REGISTRY_AUTH_FILE="$HOME/auth.json" BUILDAH_ISOLATION=chroot
exec podman ${store} --events-backend=none --cgroup-manager=cgroupfs "$@"\n`,
  };
}
