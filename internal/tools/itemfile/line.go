package itemfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile/grid"
	"github.com/stowage/stowage/internal/tools/itemfile/heading"
	"github.com/stowage/stowage/internal/tools/itemfile/measure"
)

// line is a row with its values read. Its size and volume may be those of the whole row: see share.
type line struct {
	Record

	row *grid.Row
}

// reject gives the line a problem, unless it has one. The message goes on from the name of the role.
func (l *line) reject(r Role, format string, args ...any) {
	if l.Problem == nil {
		l.Problem = event.NewProblem(event.Invalid, r.String()+" "+format, args...)
	}
}

// cell returns a row's value for a role.
func (f *File) cell(row *grid.Row, r Role) grid.Cell {
	c := row.At(f.index[r])
	if r.IsSide() && f.hasSidesInOne() {
		if sides, ok := heading.SplitSides(c.Text, f.sideOrder, true); ok {
			c.Text = sides[r-Length]
		}
	}
	if r == Size && f.hasCountInSize() {
		_, c.Text = heading.SplitTimes(c.Text)
	}
	// Under the pipeline's own name, a string has a number as JSON writes it.
	c.Stored = c.Stored || f.hasOwnFields() && f.flags.Decimal == ""
	return c
}

// amount reads a role's number, with the unit in which it is written.
func (f *File) amount(row *grid.Row, r Role) (measure.Amount, bool) {
	c, d := f.cell(row, r), about[r].measures
	hasRest := r == Size && strings.Trim(row.At(f.index[Remainder]).Text, "-–") != ""
	if hasRest && strings.Trim(c.Text, "-–") == "" {
		c.Text = "0"
	}
	amount, ok := c.Read(d, f.marks[d])
	if ok && amount.Unit.IsZero() {
		amount.Unit = f.unitIn(row, r)
	}
	if ok && hasRest {
		rest, ok := f.amount(row, Remainder)
		sum, adds := amount.Plus(rest)
		return sum, ok && adds
	}
	return amount, ok
}

// convert reads a role's number in the records' unit, or rejects the line.
func (p *pass) convert(l *line, r Role) (measure.Amount, event.Quantity) {
	c, d := p.cell(l.row, r), about[r].measures
	amount, ok := p.amount(l.row, r)
	switch {
	case !ok && c.Text == "":
		l.reject(r, "is missing: give each item's %s", r)
	case !ok && c.Measures(d) && (r != Size || !p.has(Remainder)):
		l.reject(r, "%s does not have the file's decimal %s", grid.Quote(c.Text), map[byte]string{'.': "point", ',': "comma"}[p.marks[d]])
	case !ok:
		l.reject(r, "%s is not a number: write it like 12.5", grid.Quote(c.Text))
	}
	if !ok {
		return measure.Of(0), 0
	}
	if r != MaxLoad && (r != Volume || p.needsVolume()) {
		p.seeUnit(l.row, r, amount.Unit, c)
	}
	converted, ok := amount.In(p.units[d])
	if r == Volume && !p.needsVolume() && p.flags.LengthUnit == "" {
		converted, ok = amount, true
	}
	value, err := converted.Quantity()
	if !ok {
		l.reject(r, "%s is in %s, whose size is not certain: write it in %s", grid.Quote(c.Text), showUnit(amount.Unit), showUnit(p.units[d]))
	} else if errors.Is(err, event.ErrOverLimit) {
		value = event.MaxQuantity + 1
	}
	return converted, value
}

// readLine reads the values of a row that is no total.
func (p *pass) readLine(row *grid.Row) *line {
	l := &line{row: row, Record: Record{Line: row.Line}}
	l.Kind = event.KindItem
	l.Tenant, l.Group = cmp.Or(p.name(row, Tenant), p.tenant), p.name(row, Group)
	l.ItemID = grid.Tidy(row.At(p.index[ID]).Text)
	if !p.has(ID) {
		l.ItemID = strconv.Itoa(p.number)
	}
	p.checkFormulas(l)
	if row.At(p.index[Size]).Merged {
		l.reject(Size, "is merged with the row above: unmerge it, and give each row its own")
	}
	l.Quantity = p.readQuantity(l)
	if p.has(Size) {
		_, l.Size = p.convert(l, Size)
	}
	p.readShape(l)
	if p.orders {
		p.readOrder(l)
	}
	if p.fields != nil {
		l.Meta = compact(row.At(slices.Index(p.fields.Names, "meta")).Text)
	}
	p.check(l)
	return l
}

// checkFormulas rejects a line if a cell that is read has an error, or a formula with no value.
func (p *pass) checkFormulas(l *line) {
	for r := range roles {
		c := l.row.At(p.index[r])
		if p.separator != 0 && (r == Tenant || r == Group || r == Order) {
			c.Uncalculated = heading.IsFormula(c.Text)
		}
		isSound := !c.Uncalculated && !c.Failed && !heading.IsError(c.Text)
		if isSound || r == Volume && !p.needsVolume() {
			continue
		}
		l.reject(r, "%s has no value: correct the formula, or calculate it", grid.Quote(c.Text))
		if c.Uncalculated {
			p.raise(p.flags.ErrorCells, mend("The file has no value for formulas such as %s on line %d. Open it in a spreadsheet program and save it.", grid.Quote(c.Text), l.Line).
				or("their rows are rejected", "--error-cells", "reject"))
		} else if c.Failed || r != Size {
			p.raise(p.flags.ErrorCells, ask("Formulas have failed, such as %s on line %d.", grid.Quote(c.Text), l.Line).or("their rows are rejected", "--error-cells", "reject"))
		}
	}
}

func compact(value string) string {
	if value == "" {
		return ""
	}
	text, _ := json.Marshal(json.RawMessage(value)) // it is part of a valid object
	return string(text)
}

// check finds what the pipeline would. A size that is a number but cannot be placed is left to the pipeline to reject.
func (p *pass) check(l *line) {
	placeable := l.Record.Record
	placeable.Size = event.Unit
	l.Problem = cmp.Or(l.Problem, placeable.Check())
	p.remarks.seeNames(l.Tenant, l.Group)
	if p.separator != 0 && len(l.row.Cells) < p.width && p.columns[len(l.row.Cells)].name != "" {
		p.remarks.see("with fewer cells than the table, read as if the last were empty", l.Line)
	}
	if l.Problem != nil || l.Size > event.MaxQuantity {
		raw, _ := json.Marshal(struct {
			Tenant string `json:"tenant"`
			ItemID string `json:"item_id"`
			Size   string `json:"size"`
		}{l.Tenant, l.ItemID, l.row.At(p.index[Size]).Text}) // strings cannot fail
		l.Raw = string(raw)
	}
}

// name returns a row's tenant, group or order. Ditto marks, and under --fill-down an empty cell, stand for the one above.
func (p *pass) name(row *grid.Row, r Role) string {
	if !p.has(r) {
		return ""
	}
	name, above := grid.Tidy(row.At(p.index[r]).Text), p.above[r]
	isBlank := !strings.ContainsFunc(name, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }) && len(name) < 8
	switch {
	case name == above && name != "":
		p.repeats[r] = true
	case above != "" && heading.IsDitto(name):
		p.remarks.see("with ditto marks, given the "+r.String()+" of the row above", row.Line)
		return above
	case above != "" && p.flags.FillDown != nil && *p.flags.FillDown && isBlank:
		return above
	case isBlank:
		if above != "" {
			p.unnamed[r].add(row.Line, above)
		}
		if name == "" && !p.ownRecords {
			p.remarks.see(map[Role]string{Tenant: "with no tenant, given to " + grid.Quote(p.tenant), Group: "with no group, packed together", Order: "with no order"}[r], row.Line)
		}
		return name
	}
	p.above[r] = name
	return name
}

// readShape reads the volume and the box, as far as they may be needed.
func (p *pass) readShape(l *line) {
	before := l.Problem
	if c := l.row.At(p.index[Volume]); c.Text != "" {
		_, l.Volume = p.convert(l, Volume)
		l.HasVolume = l.Problem == before
		if !p.needsVolume() {
			l.Problem = before
		}
	}
	if !p.has(Length) {
		return
	}
	before = l.Problem
	product := measure.Of(event.Unit)
	var box event.Box
	for i, side := range []*event.Quantity{&box.Length, &box.Width, &box.Height} {
		var exact measure.Amount
		exact, *side = p.convert(l, Length+Role(i))
		if *side <= 0 || *side > event.MaxQuantity {
			l.reject(Length+Role(i), "%s must be a number above 0 and up to 1e12: write it like 12.5", grid.Quote(p.cell(l.row, Length+Role(i)).Text))
		}
		if p.makesVolume() {
			product = product.Times(exact)
		}
	}
	box.Upright = p.imposed(l, Upright)
	box.MaxLoad = p.readMaxLoad(l)
	if l.Problem != before && (p.sidesOptional() || p.plansByWeightAlone()) {
		l.Problem = before
		p.remarks.see("read without sides, since one is missing or cannot be read", l.Line)
		return
	}
	if p.needsBox() {
		l.Box = box
	}
	if volume, err := product.Quantity(); p.makesVolume() && err == nil {
		l.Volume, l.HasVolume = volume, true
	} else if p.makesVolume() && p.needs.MaxVolume > 0 {
		l.reject(Volume, "as the product of the sides is over the limit of 1e12: give a larger --length-unit")
	}
}

func (p *pass) readOrder(l *line) {
	l.Order = p.name(l.row, Order)
	if p.has(Order) && l.Order == "" {
		l.reject(Order, "is missing: give each row's, or --fill-down")
	}
	for r, value := range []*int{&l.Priority, &l.Stop} {
		r := Priority + Role(r)
		text := l.row.At(p.index[r]).Text
		n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 32)
		if text != "" && (err != nil || r == Stop && n < 1) {
			l.reject(r, "%s is not a whole number: write it like 1", grid.Quote(text))
		}
		*value = int(n)
	}
	text := l.row.At(p.index[Up]).Text
	var ok bool
	if l.Up, ok = heading.SideNames(text); !ok {
		l.reject(Up, "%s is not understood: name the sides that may be vertical, like height, width", grid.Quote(text))
	}
}

// join adds a row's weight to the package that it is part of.
func (p *pass) join(whole, part *line) {
	isSame := part.row.At(p.index[Quantity]).Merged // the quantity counts the packages, and not each row's goods
	for _, l := range []*line{whole, part} {
		if !isSame && p.flags.SizePer != "row" {
			l.Size = event.Quantity(min(float64(l.Size)*float64(l.Quantity), float64(event.MaxQuantity)))
		}
	}
	if !isSame {
		whole.Quantity = 1
	}
	if p.has(Volume) && !part.row.At(p.index[Volume]).Merged {
		whole.Volume = min(whole.Volume+part.Volume, event.MaxQuantity)
	}
	whole.Size, whole.Problem = min(whole.Size+part.Size, event.MaxQuantity), cmp.Or(whole.Problem, part.Problem)
}

// share returns the size or volume of item k of a line, from 1. Where that is the whole row's,
// the first items get a millionth more, so that the parts add up exactly.
func (f *File) share(l *line, r Role, k int64) event.Quantity {
	value, isShared := l.Size, f.flags.SizePer == "row"
	if r == Volume {
		value, isShared = l.Volume, f.has(Volume) && f.volumeIsOfRow
	}
	if !isShared || l.Quantity <= 1 || value <= 0 {
		return value
	}
	return max(1, value/event.Quantity(l.Quantity)+event.Quantity(oneIf(k <= int64(value)%l.Quantity)))
}
