package send

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
)

// mostListed is how many bins or lines a report names.
const mostListed = 10

// Write tells a person what was carried out, and then what was not, with the cures.
func (o *Outcome) Write(w io.Writer) {
	if o.configured > 0 && o.rejected == 0 {
		cli.Linef(w, "The settings are in force.")
	} else if o.configured > 0 {
		cli.Linef(w, "Carried out %s.", cli.Count(o.configured, "configure command"))
	}
	if o.placed > 0 {
		cli.Linef(w, "Placed %s in %s.", cli.Count(o.placed, "item"), cli.Count(len(o.bins), "bin"))
	}
	if o.orders > 0 {
		cli.Linef(w, "Packed %s.", cli.Count(o.orders, "order"))
	}
	switch c := o.lastCancellation; {
	case o.cancelled > 1:
		cli.Linef(w, "Cancelled %s.", cli.Count(o.cancelled, "item"))
	case c != nil && c.Load == 0:
		cli.Linef(w, "Cancelled %s. Bin %d is now empty, and has closed.", c.ItemID, c.BinID)
	case c != nil:
		cli.Linef(w, "Cancelled %s. Bin %d now holds %v of %v.", c.ItemID, c.BinID, c.Load, c.Capacity)
	}
	if o.concluded && len(o.closings) > 0 {
		cli.Linef(w, "Closed %s.", o.describeClosings())
		if types := o.describeBinTypes(); types != "" {
			cli.Linef(w, "Bin types: %s.", types)
		}
	}
	if o.leftBehind > 0 {
		cli.Linef(w, "Left %s behind, because a bin type's count ran out.", cli.Count(o.leftBehind, "unit"))
	}
	if o.closerUnknown {
		cli.Linef(w, "Those bins closed during the wait. Below level 3, a closing does not say whose command caused it.")
	}
	if o.flushedNothing() {
		cli.Linef(w, "The flush did nothing, because no bin was open: check --tenant and --group.")
	}
	if len(o.idleFlushes) > 0 {
		cli.Linef(w, "A flush did nothing, because no bin was open, on %s.", listNumbers("line", o.idleFlushes))
	}
	if o.unanswered > 0 {
		cli.Linef(w, "No answer is left for %s: retention or a reset has taken it, as `stowage audit` shows.", cli.Count(o.unanswered, "record"))
	}
	for _, r := range o.lineless {
		cli.Linef(w, "Rejected as %s: %s", r.Reason, r.Message)
	}
	if o.causes.Total > 0 {
		cli.Linef(w, "%s rejected:", cli.Number(o.causes.Total))
		o.causes.Write(w)
	}
	if o.tooLargeTenant != "" {
		cli.Linef(w, "If a bin holds more, say so, as with `producer configure --tenant %s --capacity SIZE`. Then send the rejected items again.", ShellWord(o.tooLargeTenant))
	}
}

// HasDuplicates reports whether some item was rejected for its id.
func (o *Outcome) HasDuplicates() bool { return o.hasDuplicates }

// describeClosings counts the closed bins by reason, and names them if they are one tenant's.
func (o *Outcome) describeClosings() string {
	reasons, tenants := map[string]int{}, map[string]bool{}
	var ids []int64
	for _, c := range o.closings {
		reasons[string(c.reason)]++
		tenants[c.tenant], ids = true, append(ids, c.id)
	}
	text := fmt.Sprintf("%s (%s)", cli.Count(len(ids), "bin"), listCounts(reasons))
	slices.Sort(ids)
	if len(tenants) == 1 {
		text += ": " + listNumbers("bin", ids)
	}
	return text
}

// describeBinTypes counts the closed bins by type, with their total cost. It returns "" if none has a type.
func (o *Outcome) describeBinTypes() string {
	types := map[string]int{}
	var cost event.Quantity
	for _, c := range o.closings {
		if c.binType != "" {
			types[c.binType]++
			cost = min(cost+c.cost, event.MaxQuantity)
		}
	}
	if len(types) == 0 {
		return ""
	}
	return fmt.Sprintf("%s, at a cost of %v", listCounts(types), cost)
}

// listCounts lists names with their counts, the commonest first.
func listCounts(counts map[string]int) string {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for i, name := range names {
		names[i] = cli.Number(counts[name]) + " " + name
	}
	return strings.Join(names, ", ")
}

// listNumbers gives a text such as "bin 3" or "bins 3, 4 and 120 more".
func listNumbers[N int | int64](noun string, numbers []N) string {
	if len(numbers) > 1 {
		noun += "s"
	}
	var listed []string
	for _, number := range numbers[:min(len(numbers), mostListed)] {
		listed = append(listed, fmt.Sprint(number))
	}
	text := noun + " " + strings.Join(listed, ", ")
	if more := len(numbers) - len(listed); more > 0 {
		text += " and " + cli.Number(more) + " more"
	}
	return text
}

var plainWord = regexp.MustCompile(`^[\pL\pM\pN_][\pL\pM\pN_.-]*$`)

// ShellWord quotes a name, if need be, for a command line that a person may paste into a shell.
func ShellWord(name string) string {
	if plainWord.MatchString(name) {
		return name
	}
	return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}
