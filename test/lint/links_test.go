package lint

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock = regexp.MustCompile("(?s)```.*?```")
	heading   = regexp.MustCompile(`(?m)^#+ (.+)$`)
	// notInAnchor is what GitHub drops from a heading to make its anchor.
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	// link is a Markdown link or an image tag. A target with a colon is a URL, and does not match.
	link = regexp.MustCompile(`(?:\]\(|src=")([^:)"\s]+)[)"]`)
	// mention is a page that a message, a comment or a manifest names.
	mention = regexp.MustCompile(`\bdocs/[\w/-]+\.md(?:#[\w-]+)?`)
)

// sourceEndings are those of the files that may mention a page. Scripts have none.
var sourceEndings = []string{"", ".go", ".md", ".js", ".html", ".json", ".yaml", ".yml", ".properties"}

func TestLinksAndMentionsLeadToPages(t *testing.T) {
	repository := os.DirFS("../..")
	checked := 0
	err := fs.WalkDir(repository, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && slices.Contains([]string{".git", "bin", "dist", "node_modules"}, entry.Name()) {
			return fs.SkipDir
		}
		if !entry.Type().IsRegular() || !slices.Contains(sourceEndings, path.Ext(name)) {
			return nil
		}
		if strings.HasPrefix(name, "test/release/") && path.Ext(name) != ".md" {
			return nil // these tests name the pages of earlier releases
		}
		text, err := fs.ReadFile(repository, name)
		for _, target := range targets(name, string(text)) {
			checked++
			if !exists(repository, target) {
				t.Errorf("%s refers to %s, which does not exist", name, target)
			}
		}
		return err
	})
	if err != nil || checked < 100 {
		t.Fatalf("checked %d links: %v", checked, err)
	}
}

// targets returns what the named file refers to, as paths from the repository's root.
func targets(name, text string) []string {
	if path.Ext(name) != ".md" {
		return mention.FindAllString(text, -1)
	}
	var found []string
	for _, match := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(text, ""), -1) {
		if strings.HasPrefix(match[1], "#") {
			found = append(found, name+match[1])
		} else {
			found = append(found, path.Join(path.Dir(name), match[1]))
		}
	}
	return found
}

// exists reports whether the target's file is there, with a heading for the target's anchor if it has one.
func exists(repository fs.FS, target string) bool {
	name, anchor, hasAnchor := strings.Cut(target, "#")
	if !hasAnchor {
		_, err := fs.Stat(repository, name)
		return err == nil
	}
	text, err := fs.ReadFile(repository, name)
	if err != nil {
		return false
	}
	headings := heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(string(text), ""), -1)
	return slices.ContainsFunc(headings, func(match []string) bool {
		words := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		return strings.ReplaceAll(words, " ", "-") == anchor
	})
}
