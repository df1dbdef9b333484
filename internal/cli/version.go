package cli

import "runtime/debug"

// Release is the release that these sources belong to. The chart and the release's tag have the same number.
const Release = "v0.3.0"

// version is set by the linker, in scripts/dist and the Dockerfile.
var version string

// Version returns the version that the build was given, or else the one that
// the Go toolchain took from git or the module's tag, or else [Release].
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return Release
}
