package release

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
	"github.com/stowage/stowage/test/teststack/shared"
)

// copyOut copies a file of the last release away from its module, so that its imports can only be today's packages.
func copyOut(t *testing.T, name string) (path, text string) {
	t.Helper()
	source, err := fs.ReadFile(os.DirFS(last.Source(t)), name)
	must(t, err)
	path = filepath.Join(t.TempDir(), filepath.Base(name))
	must(t, os.WriteFile(path, source, 0o600))
	return path, string(source)
}

func TestTheLastReleasesExampleTestsPass(t *testing.T) {
	t.Parallel()
	var names []string
	must(t, fs.WalkDir(os.DirFS(last.Source(t)), ".", func(name string, _ fs.DirEntry, err error) error {
		if filepath.Base(name) == "example_test.go" {
			names = append(names, name)
		}
		return err
	}))
	if len(names) != 4 {
		t.Fatalf("found the examples %q", names)
	}
	for _, name := range names {
		path, text := copyOut(t, name)
		cmd := exec.CommandContext(t.Context(), "go", "test", "-v", path)
		cmd.Dir = shared.Root(t)
		said, err := cmd.CombinedOutput()
		if err != nil || strings.Count(string(said), "--- PASS: Example") != strings.Count(text, "\nfunc Example") {
			t.Errorf("%s: %v\n%s", name, err, said)
		}
	}
}

func TestTheLastReleasesGoClientWorks(t *testing.T) {
	t.Parallel()
	source, _ := copyOut(t, "examples/go/main.go")
	client := filepath.Join(t.TempDir(), "client.exe")
	teststack.Build(t, shared.Root(t), client, source)

	p := pipeline.New(t, teststack.New(t))
	p.Start()
	if result := p.RunProgram(client); result.Status != 0 || strings.Count(result.Stdout, " goes to bin ") != 3 {
		t.Errorf("got %+v", result)
	}
	p.Verify()
}
