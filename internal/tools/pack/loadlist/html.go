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

	HasTenants, HasGroups, HasTypes, HasVolumes bool
}

// binLine describes a bin, in the overview and at the top of its own page.
type binLine struct {
	*event.BinClosed

	Sheet, Sheets          int // its place among the bins, from 1, and their count
	Size, SizeFill         string
	VolumeUsed, VolumeFill string // the first only under a max_volume, the second also under 3d
	ShowsTenant            bool
}

type unloadedLine struct {
	Line                int
	ID, Reason, Message string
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
		File: filepath.Base(l.file.Name()), Styles: styles, Totals: l.Summary.Totals(), Notes: l.file.Notes(),
		HasTenants: l.hasTenants(), HasGroups: l.anyBin(func(b *bin) bool { return b.Group != "" }),
		HasTypes: l.anyBin(hasType), HasVolumes: l.anyBin(hasVolume),
	}
	for i, b := range l.bins {
		line := binLine{
			BinClosed: &b.BinClosed, Sheet: i + 1, Sheets: len(l.bins), ShowsTenant: o.HasTenants || l.flags.Tenant != "",
			Size: partOf(b.Load, b.Container().Capacity, d.weightUnit), SizeFill: percent(b.Shares()[event.BySize]).Text + "%",
		}
		if hasVolume(b) {
			line.VolumeFill = percent(b.Shares()[event.ByVolume]).Text + "%"
		}
		if b.MaxVolume > 0 {
			line.VolumeUsed = partOf(b.Volume, b.Container().MaxVolume, d.volumeUnit)
		}
		o.Bins = append(o.Bins, line)
	}
	for _, i := range l.unloaded {
		o.Unloaded = append(o.Unloaded, unloadedLine{i.line, i.id, string(i.reason), i.message})
	}
	return o
}

// partOf returns a text such as "412 of 500 kg".
func partOf(part, limit event.Quantity, unit string) string {
	return strings.TrimSpace(fmt.Sprintf("%s of %s %s", part, limit, unit))
}

// visible puts a user's text on one line, with escapes for the characters that could
// hide or reorder what stands around them. The template escapes markup.
func visible(text string) string { return cli.Printable(strings.Join(strings.Fields(text), " ")) }
