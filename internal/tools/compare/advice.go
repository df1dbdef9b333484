package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

// Advice is the setting that a [Report] recommends.
type Advice struct {
	Algorithm string   // empty if the service offers none of those compared
	Reasons   []string // whole sentences
	Command   string   // gives a tenant the setting
}

// Advice picks the best of the service's algorithms.
func (r *Report) Advice() Advice {
	at := slices.IndexFunc(r.Rows, func(row Row) bool { return row.InService })
	if at < 0 {
		offered := algorithmsWhere(func(name string) bool { return inService(name) && r.comparison.suits(name, r.workload) == nil })
		return Advice{Reasons: []string{"The service offers none of these. To find a setting, add " + strings.Join(offered, ",") + " to --algorithms."}}
	}
	best, defaults := r.Rows[at], event.DefaultSettings()
	advice := Advice{Algorithm: best.Algorithm}
	say := func(format string, args ...any) {
		advice.Reasons = append(advice.Reasons, fmt.Sprintf(format, args...))
	}

	if first := r.Rows[0]; first.cost() < best.cost() {
		say("%s costs %s less, but the service does not offer it.", first.Algorithm, best.cost()-first.cost())
	} else if at > 0 {
		say("%s is tighter by %s, but the service does not offer it.", first.Algorithm, cli.Count(best.Bins-first.Bins, "bin"))
	}
	settings := r.comparison.effective()
	if settings.MaxOpenBins == 0 && best.MostOpen <= defaults.MaxOpenBins {
		settings.MaxOpenBins = defaults.MaxOpenBins
	}
	if r.comparison.effective().MaxOpenBins == 0 && best.MostOpen > 1 {
		say("%s kept up to %s open at once. If you have space for fewer, compare again with --max-open-bins.", best.Algorithm, cli.Count(best.MostOpen, "bin"))
	}
	if best.mostItems > defaults.MaxItems {
		say("The service closes a bin at %s, and one here took more: compare again with --max-items %d.", cli.Count(defaults.MaxItems, "item"), defaults.MaxItems)
	}
	if best.RefusedCancels > 0 {
		say("Under %s the service would refuse %s. A refused item stays in its bin.", best.Algorithm, cli.Count(best.RefusedCancels, "cancel"))
	}
	say("Use algorithm %s (%s):", best.Algorithm, r.margin(best))
	advice.Command = r.configureCommand(best.Algorithm, settings)
	return advice
}

// margin says what a row takes, and how much it saves over the default algorithm.
func (r *Report) margin(best Row) string {
	text, standard := cli.Count(best.Bins, "bin"), best
	if i := slices.IndexFunc(r.Rows, func(row Row) bool { return row.Algorithm == event.DefaultSettings().Algorithm }); i >= 0 {
		standard = r.Rows[i]
	}
	if best.Cost != nil {
		text += " at a cost of " + best.Cost.String()
	}
	switch {
	case standard.cost() > best.cost():
		text += fmt.Sprintf(", %s less than the default, %s", standard.cost()-best.cost(), standard.Algorithm)
	case standard.Bins > best.Bins:
		text += fmt.Sprintf(", %s fewer than the default, %s", cli.Number(standard.Bins-best.Bins), standard.Algorithm)
	}
	return text
}

// configureCommand names the algorithm, and each setting that is not the default.
func (r *Report) configureCommand(algorithm string, settings event.Settings) string {
	defaults := event.DefaultSettings()
	settings.Algorithm = defaults.Algorithm
	settings.Capacity, settings.MaxVolume = r.workload.commonLimits()
	settings.Capacity = cmp.Or(settings.Capacity, defaults.Capacity)
	settings.MaxItems = cmp.Or(settings.MaxItems, defaults.MaxItems)
	words := []string{"producer configure --tenant NAME --algorithm", algorithm}
	for _, change := range settings.ChangesFrom(&defaults) {
		if change.Name == "bin_types" {
			words = append(words, binTypeFlags(settings.BinTypes)...)
		} else {
			words = append(words, "--"+strings.ReplaceAll(change.Name, "_", "-"), change.Text)
		}
	}
	return strings.Join(words, " ")
}

// binTypeFlags returns the words that give a command these types.
func binTypeFlags(types []event.BinType) (words []string) {
	limitNames := []string{"capacity", "max_volume", "length", "width", "height"}
	for _, t := range types {
		fields := []string{"name=" + t.Name, "cost=" + t.Cost.String()}
		for i, limit := range []event.Quantity{t.Capacity, t.MaxVolume, t.Length, t.Width, t.Height} {
			if limit != 0 {
				fields = append(fields, limitNames[i]+"="+limit.String())
			}
		}
		words = append(words, "--bin-type", shellWord(strings.Join(fields, ",")))
	}
	return words
}

// shellWord quotes text for a POSIX shell, unless it needs no quotes.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789=,._-"
	if strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// String returns the advice as lines for a terminal.
func (a Advice) String() string {
	text := strings.Join(a.Reasons, "\n") + "\n"
	if a.Command != "" {
		text += "  " + cli.Printable(a.Command) + "\n"
	}
	return text
}
