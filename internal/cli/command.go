package cli

import (
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/term"
)

// CanAsk reports whether a person is there to answer a question.
func (s Streams) CanAsk() bool {
	in, isFile := s.In.(*os.File)
	out, toFile := s.Err.(*os.File)
	return isFile && toFile && term.IsTerminal(int(in.Fd())) && term.IsTerminal(int(out.Fd()))
}

// CommandWith returns the running command with more flags, to be pasted into a shell.
func (s Streams) CommandWith(flags []string) string {
	end := slices.Index(s.Command, "--")
	if end < 0 {
		end = len(s.Command)
	}
	return ShellWords(slices.Concat(s.Command[:end], flags, s.Command[end:]))
}

var plainWord = regexp.MustCompile(`^[\pL\pN_@%+:,./-][\pL\pN_@%+=:,./-]*$`)

// ShellWords joins words so that a POSIX shell reads each as it is.
func ShellWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		switch {
		case plainWord.MatchString(word):
			quoted[i] = word
		case Printable(word) == word:
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		default:
			quoted[i] = "$'" + Printable(strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(word)) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
