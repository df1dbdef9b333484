package summary

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

const (
	mostCauses = 12 // further causes are grouped by their reason alone
	mostLines  = 5
)

// Causes groups rejections by cause, and keeps the first lines of each. Those with no
// [event.Problem.Cause] are grouped by their reason alone.
type Causes struct {
	Total int64

	causes map[event.Problem]*cause
}

type cause struct {
	first event.Problem
	count int64
	lines []int // the first few, each once: a row with a quantity has several items

	listed int64 // how many of the rejections are on those lines
}

// Add counts the rejection of the record on a line.
func (c *Causes) Add(line int, problem event.Problem) {
	if c.causes == nil {
		c.causes = map[event.Problem]*cause{}
	}
	key := event.Problem{Reason: problem.Reason, Cause: problem.Cause}
	if c.causes[key] == nil && len(c.causes) >= mostCauses {
		key.Cause = ""
	}
	found := c.causes[key]
	if found == nil {
		found = &cause{first: problem}
		c.causes[key] = found
	}
	c.Total++
	found.count++
	if len(found.lines) < mostLines && !slices.Contains(found.lines, line) {
		found.lines = append(found.lines, line)
	}
	if slices.Contains(found.lines, line) {
		found.listed++
	}
}

func (c *Causes) has(reason event.Reason) bool {
	for key := range c.causes {
		if key.Reason == reason {
			return true
		}
	}
	return false
}

// Write lists the causes, the commonest first.
func (c *Causes) Write(w io.Writer) {
	var causes []*cause
	for _, cause := range c.causes {
		causes = append(causes, cause)
	}
	slices.SortFunc(causes, func(a, b *cause) int { return cmp.Or(cmp.Compare(b.count, a.count), a.lines[0]-b.lines[0]) })
	width := len(cli.Number(c.Total))
	for _, cause := range causes {
		message := cli.Printable(cause.first.Message)
		if len(cause.lines) == 1 {
			cli.Printf(w, "  %*s %s, on line %d: %s\n", width, cli.Number(cause.count), cause.first.Reason, cause.lines[0], message)
			continue
		}
		cli.Printf(w, "  %*s %s, on lines %s\n", width, cli.Number(cause.count), cause.first.Reason, cause.listLines())
		cli.Printf(w, "  %*s line %d: %s\n", width, "", cause.lines[0], message)
	}
}

func (c *cause) listLines() string {
	numbers := make([]string, len(c.lines))
	for i, line := range c.lines {
		numbers[i] = strconv.Itoa(line)
	}
	list := strings.Join(numbers, ", ")
	if more := c.count - c.listed; more > 0 {
		return fmt.Sprintf("%s and %s more", list, cli.Number(more))
	}
	return list
}
