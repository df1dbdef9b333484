package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The README's picture is cut out of the loading list that the README's command writes.
func TestTheReadmeShowsWhatItsCommandDraws(t *testing.T) {
	const root, picture = "../..", "../../docs/pallet.svg"
	find := func(path, pattern string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		found := regexp.MustCompile(pattern).FindAllSubmatch(text, -1)
		if len(found) != 1 {
			t.Fatalf("%s has %d matches of %s, want one", path, len(found), pattern)
		}
		return string(found[0][1])
	}
	flags := find(filepath.Join(root, "README.md"), `stowage (pack examples/pallet\.csv [^#]*) --output pallet\.html`)
	list := filepath.Join(t.TempDir(), "pallet.html")
	command := exec.CommandContext(t.Context(), "stowage", append(strings.Fields(strings.ReplaceAll(flags, "\\\n", "")), "--output", list)...)
	command.Dir = root
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	drawn := find(list, `(<svg class="pile".*?</svg>)`)
	if *update {
		if err := os.WriteFile(picture, []byte(drawn+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if drawn != find(picture, `(.+)`) {
		t.Error("docs/pallet.svg is not what the README's command draws: run this test with -update")
	}
}

func TestTheReadmesOrdersAreAllPlanned(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	found := regexp.MustCompile(`stowage (plan examples/[^#]*?) --output orders\.html`).FindSubmatch(readme)
	if found == nil {
		t.Fatal("the README has no command that plans the sample")
	}
	list := filepath.Join(t.TempDir(), "orders.html")
	command := exec.CommandContext(t.Context(), "stowage", append(strings.Fields(strings.ReplaceAll(string(found[1]), "\\\n", "")), "--output", list)...)
	command.Dir = "../.."
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	page, err := os.ReadFile(list)
	if got := strings.Count(string(page), `<section class="bin"`); err != nil || got != 8 {
		t.Errorf("the list has %d pages of bins, want one for each of 8 orders (%v)", got, err)
	}
}
