package itemfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
)

const (
	// mostReadings bounds those of one doubt, since each costs a reading of the file.
	mostReadings = 8
	// mostDoubts is a guard. Each doubt sets a flag that rules it out, so a file has far fewer.
	mostDoubts = 30
)

// doubt is something that could change the answer, with the ways to read it, the likeliest first.
type doubt struct {
	cause    string
	readings []reading
	mustMend bool // no reading is advised, for the cause says what to do
	taken    bool // the one reading is taken without asking, and the cause is a note
}

// reading is one way to settle a doubt.
type reading struct {
	meaning string
	args    []string // the flags that choose it
	outcome string
}

func ask(format string, args ...any) *doubt { return &doubt{cause: fmt.Sprintf(format, args...)} }

func mend(format string, args ...any) *doubt {
	return &doubt{cause: fmt.Sprintf(format, args...), mustMend: true}
}

// add adds a reading.
func (d *doubt) add(meaning string, args ...string) {
	d.readings = append(d.readings, reading{meaning: meaning, args: args})
}

// or is add, for a chain of calls.
func (d *doubt) or(meaning string, args ...string) *doubt {
	d.add(meaning, args...)
	return d
}

// Error gives the cause, and a line for each reading.
func (d *doubt) Error() string {
	var text strings.Builder
	text.WriteString(d.cause)
	for i, r := range d.readings {
		fmt.Fprintf(&text, "\n   %c) %s: %s", 'a'+i, cli.ShellWords(r.args), r.meaning)
		if r.outcome != "" {
			fmt.Fprintf(&text, " → %s", r.outcome)
		}
	}
	return text.String()
}

// settle returns the file as its flags and the user's answers read it, or an error with every doubt.
func (f *File) settle(ctx context.Context) (*File, error) {
	var doubts []*doubt
	var answers []string
	var typed *bufio.Reader
	if f.streams.CanAsk() && f.Name() != standardInput {
		keys := newPipe(ctx, f.streams.In)
		defer keys.close()
		typed = bufio.NewReader(keys)
	}
	read, err := f.readThrough(ctx, f.flags, func(d *doubt, flags Flags) ([]string, error) {
		f.tryReadings(ctx, d, flags)
		if typed == nil {
			doubts = append(doubts, d)
			return d.readings[0].args, nil
		}
		args, err := f.putQuestion(d, typed)
		answers = append(answers, args...)
		return args, err
	})
	if len(doubts) > 0 && ctx.Err() == nil {
		return nil, f.stop(doubts, err)
	}
	if err == nil && len(answers) > 0 {
		cli.Printf(f.streams.Err, "Next time, run:\n\n  %s\n\n", f.streams.CommandWith(answers))
	}
	return read, err
}

// readThrough reads the file again and again, each time with the flags that choose returns for its first doubt, until it has none.
func (f *File) readThrough(ctx context.Context, flags Flags, choose func(*doubt, Flags) ([]string, error)) (*File, error) {
	var notes []string
	for round := 0; ; round++ {
		read, err := f.readWith(ctx, flags)
		if err == nil {
			read.notes = append(read.notes, notes...)
			return read, nil
		}
		d, isDoubt := errors.AsType[*doubt](err)
		if bad, ok := errors.AsType[*grid.NotUTF8Error](err); ok && flags.Encoding == "" {
			d, isDoubt = doubtOfEncoding(bad), true
		}
		if !isDoubt || len(d.readings) == 0 {
			return nil, err
		}
		args := d.readings[0].args
		if round == mostDoubts || flags.with(args) == flags { // the reading would settle nothing
			return nil, err
		}
		if !d.taken {
			args, err = choose(d, flags)
			if err != nil {
				return nil, err
			}
		} else if d.cause != "" {
			notes = append(notes, d.cause)
		}
		flags = flags.with(args)
	}
}

// tryReadings finds what each reading would give, with the first reading of any later doubt.
func (f *File) tryReadings(ctx context.Context, d *doubt, flags Flags) {
	if f.Streaming() { // only the first lines are known
		return
	}
	for i, r := range d.readings {
		read, err := f.readThrough(ctx, flags.with(r.args), func(later *doubt, _ Flags) ([]string, error) { return later.readings[0].args, nil })
		if err == nil {
			d.readings[i].outcome = read.outcome()
		}
	}
}

func (f *File) putQuestion(d *doubt, typed *bufio.Reader) ([]string, error) {
	cli.Printf(f.streams.Err, "%s: %s\n", f.Name(), d)
	for {
		cli.Printf(f.streams.Err, "Which is right? Type its letter, or q to stop: ")
		line, err := typed.ReadString('\n')
		answer := strings.ToLower(strings.Trim(line, " )\r\n"))
		cli.Printf(f.streams.Err, "\n")
		if err != nil || answer == "q" {
			return nil, errors.New("a question was not answered, so nothing was done")
		}
		if len(answer) == 1 && int(answer[0]-'a') < len(d.readings) {
			return d.readings[answer[0]-'a'].args, nil
		}
	}
}

// stop lists the doubts, and any fault that follows them. It ends with a command for each reading, and last with that for the likeliest of all.
func (f *File) stop(doubts []*doubt, fault error) error {
	text := fmt.Appendf(nil, "nothing was done, since %s could change the answer.", cli.Count(len(doubts), "doubt"))
	for i, d := range doubts {
		text = fmt.Appendf(text, "\n\n%d. %s", i+1, d)
	}
	if fault != nil {
		text = fmt.Appendf(text, "\n\nWith reading a of each, it still cannot be read: %s", fault)
	}
	text = append(text, "\n\nChoose before you paste."...)
	advise := func(conditions, args []string) {
		text = fmt.Appendf(text, "\n\nIf %s, run:\n\n  %s", strings.Join(conditions, ", and "), f.streams.CommandWith(args))
	}
	var conditions, args []string
	for i, d := range doubts {
		if d.mustMend { // the later doubts rest on it
			conditions = append(conditions, fmt.Sprintf("you have dealt with %d", i+1))
			break
		}
		isRight := func(k int) string { return fmt.Sprintf("%d%c is right (%s)", i+1, 'a'+k, d.readings[k].meaning) }
		for k := len(d.readings) - 1; k > 0; k-- {
			advise(append(conditions, isRight(k)), slices.Concat(args, d.readings[k].args))
		}
		conditions, args = append(conditions, isRight(0)), append(args, d.readings[0].args...)
	}
	advise(conditions, args)
	return errors.New(string(text))
}
