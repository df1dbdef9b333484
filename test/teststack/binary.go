package teststack

import (
	"io/fs"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/stowage/stowage/test/teststack/shared"
)

var built sync.Map

// Binary builds cmd/name and returns its path. It has the race detector if the test has.
// Binaries are kept under bin/, so that test packages share one link.
func Binary(tb testing.TB, name string) string {
	tb.Helper()
	root := shared.Root(tb)
	directory, flags := filepath.Join(root, "bin", "test"), []string{"-race=false"}
	if Race() {
		directory, flags = directory+"-race", []string{"-race", "-pgo=off"} // the profile would only double the compiling
	}
	path := executable(directory, name)
	defer lock(tb, path)()
	if _, ok := built.Load(name); ok {
		return path
	}

	// go test reuses a result until a file that the test looked at changes, so look at the sources.
	for _, sources := range []string{"cmd", "event", "internal", "packer", "state", "go.mod"} {
		_ = filepath.WalkDir(filepath.Join(root, sources), func(string, fs.DirEntry, error) error { return nil })
	}
	Build(tb, root, path, append(flags, "./cmd/"+name)...)
	built.Store(name, true)
	return path
}

// Build runs go build with the arguments in a module's directory, and writes the program to path.
func Build(tb testing.TB, module, path string, args ...string) {
	tb.Helper()
	build := exec.CommandContext(tb.Context(), "go", append([]string{"build", "-buildvcs=false", "-o", path}, args...)...)
	build.Dir = module
	if output, err := build.CombinedOutput(); err != nil {
		tb.Fatalf("%s: %v\n%s", build, err, output)
	}
}

func executable(directory, name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(directory, name)
}

// Race reports whether the test was built with the race detector.
func Race() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
