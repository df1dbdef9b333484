package loadlist

import (
	_ "embed" // for the template and its styles
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

var (
	//go:embed list.html
	pageTemplate string
	//go:embed list.css
	styles template.CSS
)

// overview is the first page.
type overview struct {
	File     string
	Styles   template.CSS
	Totals   []summary.Total
	Notes    []string
	Bins     []binLine
	Unloaded []unloadedLine

	HasOrders, HasTenants, HasGroups, HasTypes, HasCosts, HasWeights, HasCapacities, HasVolumes bool
}

// binLine describes a bin, in the overview and at the top of its own page.
type binLine struct {
	*event.BinClosed

	Sheet                  int // its place among the bins, from 1
	Size, SizeFill         string
	VolumeUsed, VolumeFill string // the first only under a max_volume, the second also under 3d
	GrossWeight, Billed    string // where the closing has them
	HasCost                bool

	// The top of the page has these: the bin's name in large type, whose it is, and which of how many.
	Title  string
	Owners []string
	Place  string
}

type unloadedLine struct {
	Line                       int
	Order, ID, Reason, Message string
}

// writeHTML draws one bin at a time, so that the pictures are never all in memory.
func (l *List) writeHTML(w io.Writer) error {
	d := l.details()
	page, err := template.New("list").Funcs(template.FuncMap{
		"text": visible, "count": cli.Count[int], "sizeName": func() string { return d.sizeName },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	first := l.overview(&d)
	if err := page.ExecuteTemplate(w, "overview", first); err != nil {
		return err
	}
	for i, b := range l.bins {
		if err := page.ExecuteTemplate(w, "bin", newBinPage(b, first.Bins[i], &d)); err != nil {
			return err
		}
	}
	return page.ExecuteTemplate(w, "end", nil)
}

func (l *List) overview(d *details) overview {
	o := overview{
		File: filepath.Base(l.file.Name()), Styles: styles, Totals: l.totals, Notes: l.notes,
		HasOrders: l.namesOrders, HasTenants: l.hasTenants(), HasGroups: l.anyBin(func(b *bin) bool { return b.Group != "" }),
		HasTypes: l.anyBin(hasType), HasCosts: l.anyBin(hasCost), HasVolumes: l.anyBin(hasVolume),
		HasWeights: l.anyBin(func(b *bin) bool { return b.Load > 0 }), HasCapacities: l.anyBin(hasCapacity),
	}
	for i, b := range l.bins {
		line := newBinLine(b, d)
		line.Sheet = i + 1
		l.name(&line, b, o.HasTenants)
		o.Bins = append(o.Bins, line)
	}
	for _, i := range l.unloaded {
		o.Unloaded = append(o.Unloaded, unloadedLine{i.line, i.order, i.id, string(i.reason), i.message})
	}
	return o
}

func newBinLine(b *bin, d *details) binLine {
	line, container, shares := binLine{BinClosed: &b.BinClosed, HasCost: hasCost(b)}, b.Container(), b.Shares()
	switch {
	case b.Load == 0:
	case hasCapacity(b):
		line.Size, line.SizeFill = partOf(b.Load, container.Capacity, d.weightUnit), percent(shares[event.BySize]).Text+"%"
	default:
		line.Size = withUnit(b.Load, d.weightUnit)
	}
	if b.Gross > 0 && b.Load > 0 {
		line.GrossWeight = withUnit(b.Gross, d.weightUnit)
	}
	if b.BilledWeight > 0 {
		line.Billed = withUnit(b.BilledWeight, d.weightUnit)
	}
	if hasVolume(b) {
		line.VolumeFill = percent(shares[event.ByVolume]).Text + "%"
	}
	if b.MaxVolume > 0 {
		line.VolumeUsed = partOf(b.Volume, container.MaxVolume, d.volumeUnit)
	}
	return line
}

// name fills in the top of a bin's page. A packer first fetches the carton, so a planned bin goes by its type.
func (l *List) name(line *binLine, b *bin, hasTenants bool) {
	line.Title, line.Place = fmt.Sprint("Bin ", b.BinID), fmt.Sprintf("%d of %s", line.Sheet, cli.Count(len(l.bins), "bin"))
	if b.binsInOrder > 0 {
		line.Place = fmt.Sprintf("%d of %d in the order", b.numberInOrder, b.binsInOrder)
	}
	if b.binsInOrder > 0 && hasType(b) {
		line.Title, line.Place = b.BinType, line.Title+" · "+line.Place
	}
	if hasTenants || l.file.Flags().Tenant != "" {
		line.Owners = append(line.Owners, b.Tenant)
	}
	if l.namesOrders && b.OrderID != "" {
		line.Owners = append(line.Owners, "Order "+b.OrderID)
	}
	if b.Group != "" {
		line.Owners = append(line.Owners, b.Group)
	}
}

// partOf returns a text such as "412 of 500 kg".
func partOf(part, limit event.Quantity, unit string) string {
	return part.String() + " of " + withUnit(limit, unit)
}

func withUnit(q event.Quantity, unit string) string {
	return strings.TrimSpace(q.String() + " " + unit)
}

// visible puts a user's text on one line, with escapes for the characters that could
// hide or reorder what stands around them. The template escapes markup.
func visible(text string) string { return cli.Printable(strings.Join(strings.Fields(text), " ")) }
