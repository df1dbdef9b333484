package state

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/stowage/stowage/internal/codec"
	"github.com/stowage/stowage/internal/level"
)

// binsLengthBytes is the width of the length that comes before a tenant's packers and bins, by which [VisitOrders] passes over them.
const binsLengthBytes = 4

// AppendSnapshot appends the whole state, in the newest format whatever its level. Equal histories give
// equal bytes. It has no checksum: that is for whoever stores it.
func (s *State) AppendSnapshot(b []byte) []byte {
	if bytes := s.snapshotBytes(); cap(b)-len(b) < bytes {
		b = slices.Grow(b, bytes+bytes/8) // so that a buffer that is used again seldom has to grow
	}
	b = codec.AppendNumbers(b, level.Newest, int64(s.Level()))
	b = codec.AppendText(b, s.config.Pipeline)
	b = codec.AppendNumbers(b, int64(s.config.Partition), int64(s.config.Partitions), int64(s.config.Defaults.DedupeWindow))
	b = append(b, s.defaultRules.stored...)
	b = codec.AppendBool(b, s.config.Defaults.ConfiguredOnly)
	b = codec.AppendNumbers(b, s.ticks, int64(s.clock), s.skipped)
	b = s.forwarded.appendTo(b)
	b = s.answered.appendTo(b)
	b = s.carriedOut.appendTo(b)
	b = s.owed.appendTo(b)
	b = codec.AppendBool(b, s.rejectsAfterReset)
	b = s.abandoned.appendTo(b)
	b = codec.AppendNumbers(b, int64(len(s.tenants)))
	var packed []byte
	for _, t := range s.tenants {
		b = t.appendTo(b)
		lengthAt := len(b)
		b = binary.LittleEndian.AppendUint32(b, 0)
		b = codec.AppendNumbers(b, int64(t.groups.count()))
		for _, g := range t.groups.sorted() {
			packed = must(g.packer.AppendBinary(packed[:0]))
			b = codec.AppendText(codec.AppendText(b, g.name), packed)
		}
		for open := range t.bins.all { // the packers hold their ids
			b = codec.AppendText(codec.AppendNumbers(b, int64(open.openedAt), int64(open.agedFrom)), t.bins.manifest(open))
		}
		binary.LittleEndian.PutUint32(b[lengthAt:], uint32(len(b)-lengthAt-binsLengthBytes))
	}
	b = s.window.appendTo(b)
	for _, t := range s.tenants {
		b = t.appendOlderIDs(b)
	}
	return b
}

// appendOlderIDs appends two windows. It leaves out the ids whose bins have closed, so that equal histories give equal bytes.
func (t *tenant) appendOlderIDs(b []byte) []byte {
	if t.older == nil {
		return codec.AppendNumbers(b, 0, 0)
	}
	b = t.older.latest.appendTo(b)
	count := int64(0)
	for _, e := range t.older.open.entries {
		if t.isOpen(&e) {
			count++
		}
	}
	b = codec.AppendNumbers(b, count)
	for _, e := range t.older.open.entries {
		if t.isOpen(&e) {
			b = appendEntry(b, t.index, string(e.id), e.use)
		}
	}
	return b
}

// snapshotBytes estimates a snapshot's size. Growing a large one step by step would take several times its memory.
func (s *State) snapshotBytes() int {
	const tenantBytes, binBytes = 64, 16
	bytes := s.window.bytes() + int(s.openBins)*binBytes + s.abandoned.bytes()
	for _, t := range s.tenants {
		bytes += tenantBytes + t.bins.reserved
		if t.older != nil {
			bytes += t.older.latest.bytes() + t.older.open.bytes()
		}
	}
	return bytes
}

// appendTo appends a tenant's name, settings and counters.
func (t *tenant) appendTo(b []byte) []byte {
	b = codec.AppendText(b, t.name)
	b = codec.AppendBool(b, t.configured)
	if t.configured {
		b = codec.AppendBool(b, t.followsTilt)
		b = append(b, t.rules.stored...)
	}
	b = codec.AppendNumbers(b, t.seq, t.lastBin, t.placed, t.opened, t.bound.Weight.Bins, t.bound.Weight.Rest)
	b = codec.AppendNumbers(b, t.bound.Volume.Bins, t.bound.Volume.Rest, t.cancelled, int64(t.cost), int64(len(t.binsByType)))
	for _, count := range t.binsByType {
		b = codec.AppendNumbers(codec.AppendText(b, count.Name), count.Bins)
	}
	return b
}

func (m marks) appendTo(b []byte) []byte {
	b = codec.AppendNumbers(b, int64(len(m)))
	for _, partition := range slices.Sorted(maps.Keys(m)) {
		b = codec.AppendNumbers(b, int64(partition), m[partition])
	}
	return b
}
