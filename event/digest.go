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

func (d *digest) sum() uint32 { return max(uint32(*d), 1) }
