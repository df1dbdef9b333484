package teststack

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/stowage/stowage/test/teststack/shared"
)

// Release is a version of Stowage that users have. Its files come from git history, and its programs are
// built once and kept under bin/, by commit: a commit fixes the source and, through go.sum, every library.
type Release struct {
	Commit string
	Level  int // the newest that the release runs
}

// The releases, oldest first. Only LastRelease may share a group with today's consumer.
var (
	FirstRelease = Release{Commit: "162c244fd69923ff4b3b94acadc71ba9333d20bb", Level: 1}
	LastRelease  = Release{Commit: "ca8c05d3e5fdbea2fa7e230c2822bab6d8a5e867", Level: 2}
)

// String returns the short form of the release's commit.
func (r Release) String() string { return r.Commit[:7] }

// Source returns a directory with the release's files.
// Without the git history the test is skipped, or fails under .ci/run.
func (r Release) Source(tb testing.TB) string {
	tb.Helper()
	root := shared.Root(tb)
	// Go's tools pass over a directory whose name starts with an underscore.
	return makeOnce(tb, filepath.Join(root, "bin", "_release-"+r.String(), "source"), func(path string) error {
		archive, err := exec.CommandContext(tb.Context(), "git", "-C", root, "archive", "--format=zip", r.Commit).Output()
		if err != nil {
			shared.Missing(tb, "the release "+r.String()+" in git history: run git fetch --unshallow")
		}
		files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
		if err != nil {
			return err
		}
		return os.CopyFS(path, files)
	})
}

// Binary builds the release's cmd/name, and returns its path.
func (r Release) Binary(tb testing.TB, name string) string {
	tb.Helper()
	return r.Program(tb, name, "./cmd/"+name)
}

// Program builds a package or a file against the release, once under each name, and returns its path.
func (r Release) Program(tb testing.TB, name, main string) string {
	tb.Helper()
	source := r.Source(tb)
	return makeOnce(tb, executable(filepath.Dir(source), name), func(path string) error {
		Build(tb, source, path, "-pgo=off", main) // with the consumer's profile, Go would compile every library again
		return nil
	})
}

// makeOnce returns path, after having create fill it if no test has yet. It is never left half made.
func makeOnce(tb testing.TB, path string, create func(temporary string) error) string {
	tb.Helper()
	defer lock(tb, path)()
	if _, err := os.Stat(path); err == nil {
		return path
	}
	temporary := path + ".partial"
	err := os.RemoveAll(temporary)
	if err == nil {
		err = create(temporary)
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// lock keeps the tests of other packages away from path until unlock is called.
func lock(tb testing.TB, path string) (unlock func()) {
	tb.Helper()
	err := os.MkdirAll(filepath.Dir(path), 0o750)
	if err == nil {
		unlock, err = lockedfile.MutexAt(path + ".lock").Lock()
	}
	if err != nil {
		tb.Fatal(err)
	}
	return unlock
}
