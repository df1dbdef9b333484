package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/planning"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// signs are what a run has met that a default or a forgotten flag could explain.
type signs struct {
	freePiles    bool // a pile was built to stand with no walls
	unlimited    bool // a bin had no limit of any kind
	unturned     bool // a unit was too large, and may not lie on every face
	oneRowOfMany bool // a row had its whole order rejected
	dimDivisor   event.Quantity
}

func (s *signs) seePlan(job *Job) {
	s.dimDivisor = job.Settings.DimDivisor
	for i := range job.Plan.Bins {
		bin := &job.Plan.Bins[i].Closing
		s.freePiles = s.freePiles || bin.BinSides != nil && job.Settings.BinKind == event.Pallet && job.Rows != nil
		s.unlimited = s.unlimited || bin.Capacity == event.MaxQuantity && !bin.Container().LimitsVolume() && job.binUnits == 0
	}
}

func (s *signs) seeRejection(job *Job, e *event.Rejected) {
	s.unturned = s.unturned || strings.Contains(e.Message, planning.AsTurned) && job.Settings.Rotation != event.AnyRotation
}

// HasSides reports whether an order's units get positions under these settings.
func HasSides(s *event.Settings) bool {
	typeHasSides := func(t event.BinType) bool { return max(t.Length, t.Width, t.Height) > 0 }
	return max(s.Length, s.Width, s.Height) > 0 || slices.ContainsFunc(s.BinTypes, typeHasSides)
}

// advice names the defaults that shaped the result, which the user may not know of.
func (s *Summary) advice(file *itemfile.File, kindGiven bool) (lines []string) {
	if s.signs.unlimited {
		lines = append(lines, "Nothing limits a bin. Say what one holds, with --bin-types, --capacity, or --length, --width and --height.")
	}
	if s.signs.freePiles && !kindGiven {
		lines = append(lines, "Each pile is built to stand free, as on a pallet. For cartons, --bin-kind carton may find smaller ones.")
	}
	if s.signs.unturned {
		lines = append(lines, "Goods are laid on their sides only under --rotation any, or as a column named up allows.")
	}
	if s.signs.oneRowOfMany {
		lines = append(lines, "An order is planned whole or not at all. Mend the line that is named, or take it out.")
	}
	if column := orderColumn(file); !s.named && column != "" {
		lines = append(lines, cli.Printable(fmt.Sprintf("The file is planned as one order. For a plan of each, give --order-column %q.", column)))
	}
	if line := divisorAdvice(s.signs.dimDivisor, file); line != "" {
		lines = append(lines, line)
	}
	return lines
}

// orderColumn returns the heading of an unused column that seems to name orders, or "".
func orderColumn(file *itemfile.File) string {
	for i, heading := range file.Headings() {
		if _, used := file.RoleOf(i); !used && strings.HasPrefix(strings.ToLower(heading), "order") {
			return heading
		}
	}
	return ""
}

// divisorAdvice catches a carrier's divisor, given as it is published, beside a file in other units.
func divisorAdvice(divisor event.Quantity, file *itemfile.File) string {
	const usual, mostOff = 5000, 20 // mm³ to the gram, which is cm³ to the kg
	length, weight := file.UnitName(measure.Length), file.UnitName(measure.Weight)
	if divisor == 0 || length == "" || weight == "" {
		return ""
	}
	inFile := usual * measure.Weight.Named(weight).Base() / measure.Length.Named(length).Cubed().Base()
	if ratio := float64(divisor) / float64(event.Unit) / inFile; ratio > 1.0/mostOff && ratio < mostOff {
		return ""
	}
	return fmt.Sprintf("--dim-divisor %s is in the file's units, %s³ to the %s. A carrier's 5000 cm³ to the kg is %.7g in those.", divisor, length, weight, inFile)
}
