package api_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stowage/stowage/test/teststack/shared"
)

func TestTheReadmesCurlGetsTheAnswerThatItShows(t *testing.T) {
	readme, err := os.ReadFile("../README.md")
	must(t, err)
	example := regexp.MustCompile("(?s)```sh\n(curl .*?)```\n\n```json\n(.*?)\n```").FindStringSubmatch(string(readme))
	if example == nil {
		t.Fatal("the README has no curl command with its answer")
	}
	if _, err := exec.LookPath("curl"); err != nil {
		shared.Missing(t, "curl")
	}
	var answer []byte
	withDev(t, func(address string) {
		command := exec.CommandContext(t.Context(), "sh", "-c", strings.Replace(example[1], "localhost:8080", address, 1))
		command.Env = append(os.Environ(), "no_proxy=*")
		answer, err = command.Output()
	})
	must(t, err)
	excerpt := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(example[2]), "…", ".*") + "\n$")
	if !excerpt.Match(answer) {
		t.Errorf("the README shows\n%s\nbut its command gets\n%s", example[2], answer)
	}
}
