package release

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stowage/stowage/test/teststack"
)

var (
	// A flag's line in --help has its short form, its name, and "=" if it takes a value.
	flagLine    = regexp.MustCompile(`(?m)^ {2}(-\w, | {4})?(--[a-z-]+=?)`)
	commandList = regexp.MustCompile(`(?s)\nCommands:\n(.*?)\n\n`)
	commandLine = regexp.MustCompile(`(?m)^ {2}([a-z]+)`)

	variableCell = regexp.MustCompile("(?m)^\\| `[A-Z][^|]*")
	variableName = regexp.MustCompile(`[A-Z][A-Z_]+`)
)

// usage returns each command and flag of a program, written out from its name on.
func usage(t *testing.T, program string, command ...string) (names []string) {
	t.Helper()
	help, err := exec.CommandContext(t.Context(), program, append(command, "--help")...).Output()
	must(t, err)
	help = bytes.ReplaceAll(help, []byte("--[no-]"), []byte("--")) // such a flag is also taken without its "no-"
	for _, flag := range flagLine.FindAllStringSubmatch(string(help), -1) {
		names = append(names, fmt.Sprint(command, flag[2]))
		if flag[1] != "" && flag[1][0] == '-' {
			names = append(names, fmt.Sprint(command, flag[1], flag[2]))
		}
	}
	if list := commandList.FindSubmatch(help); list != nil && len(command) == 0 {
		for _, line := range commandLine.FindAllSubmatch(list[1], -1) {
			names = append(names, usage(t, program, string(line[1]))...)
		}
	}
	return names
}

// The manual leaves the list of flags to --help.
func TestCommandsAndFlagsStay(t *testing.T) {
	t.Parallel()
	for name, least := range map[string]int{"consumer": 4, "producer": 60, "stowage": 120} {
		allStay(t, name, least, usage(t, last.Binary(t, name)), usage(t, teststack.Binary(t, name)))
	}
}

// The consumer shows that it reads a variable by refusing a NAME_FILE that names no file.
func TestVariablesStay(t *testing.T) {
	t.Parallel()
	var documented []string
	for _, name := range []string{"configuration.md", "settings.md"} {
		page, err := os.ReadFile(filepath.Join(last.Source(t), "docs", name))
		must(t, err)
		for _, cell := range variableCell.FindAllString(string(page), -1) {
			documented = append(documented, variableName.FindAllString(cell, -1)...)
		}
	}
	consumer, absent, nobody := teststack.Binary(t, "consumer"), filepath.Join(t.TempDir(), "absent"), teststack.FreeAddress(t)
	read := slices.DeleteFunc(slices.Clone(documented), func(name string) bool {
		if name == "HTTP_ADDR" {
			return false // every replica of these tests is reached through HTTP_ADDR
		}
		cmd := exec.CommandContext(t.Context(), consumer, "--ready")
		cmd.Env = []string{"HTTP_ADDR=" + nobody, name + "_FILE=" + absent}
		if strings.HasPrefix(name, "KAFKA_OAUTH_") {
			cmd.Env = append(cmd.Env, "KAFKA_SASL_MECHANISM=OAUTHBEARER")
		}
		said, _ := cmd.CombinedOutput() // it fails either way
		return !strings.Contains(string(said), name+"_FILE names a file that cannot be read")
	})
	allStay(t, "the variables", 55, documented, read)
}

// allStay fails unless today has all the release's names. least guards against a pattern that finds too few.
func allStay(t *testing.T, what string, least int, release, today []string) {
	t.Helper()
	release = slices.Compact(slices.Sorted(slices.Values(release)))
	if len(release) < least {
		t.Errorf("%s: found only %d names in the release: %q", what, len(release), release)
	}
	for _, name := range release {
		if !slices.Contains(today, name) {
			t.Errorf("%s: the release has %s, which is gone", what, name)
		}
	}
}
