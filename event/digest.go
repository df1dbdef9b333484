package event

import "github.com/cespare/xxhash/v2"

// Digest returns a checksum, never 0, of what a record says of its goods. It does not depend on how the JSON
// was wrapped or spaced, nor on fields that are not read. Snapshots hold digests, so the function never changes.
func (r *Record) Digest() uint32 {
	var d digest
	d.number(int64(r.Size))
	d.number(int64(r.Volume))
	d.text(r.Group)
	d.text(r.Meta)
	d.box(&r.Box)
	if r.Order != nil {
		d.order(r.Order, r.Changes)
	}
	return d.sum()
}

// digest takes values in turn. It is a checksum against mistakes, not against forgery.
type digest uint64

func (d *digest) number(n int64) {
	const golden = 0x9e3779b97f4a7c15
	mixed := (*d + 1 + digest(n)) * golden
	*d = mixed ^ mixed>>32
}

func (d *digest) text(s string) {
	var hash uint64
	if s != "" {
		hash = xxhash.Sum64String(s)
	}
	d.number(int64(hash))
}

func (d *digest) box(b *Box) {
	if *b == (Box{}) {
		return
	}
	d.number(int64(b.Length))
	d.number(int64(b.Width))
	d.number(int64(b.Height))
	if b.Upright {
		d.number(-1)
	}
	if b.MaxLoad != nil {
		d.number(int64(*b.MaxLoad))
	}
}

// order takes the lines and the settings, each in any order.
func (d *digest) order(o *Order, changes []Change) {
	var lines, settings digest
	for i := range o.Lines {
		lines += lineDigest(&o.Lines[i])
	}
	for _, change := range changes {
		settings += changeDigest(change)
	}
	d.number(int64(lines))
	d.number(int64(settings))
}

func lineDigest(l *Line) (d digest) {
	d.text(l.ItemID)
	for _, n := range [...]int64{int64(l.Quantity), int64(l.Size), int64(l.Volume), int64(l.Up), l.Priority, int64(l.Stop)} {
		d.number(n)
	}
	d.text(l.Group)
	d.text(l.Meta)
	d.box(&l.Box)
	return d
}

// changeDigest takes a sound value as Settings.Get writes it, so that 2.0 is 2 and a list's spacing does not count.
func changeDigest(c Change) (d digest) {
	var settings Settings
	if !c.ToDefault && settings.Set(c.Name, c.Text) == nil {
		c.Text = settings.Get(c.Name)
	}
	if c.ToDefault {
		c.Text = null
	}
	d.text(c.Name)
	d.text(c.Text)
	return d
}

func (d *digest) sum() uint32 { return max(uint32(*d), 1) }
