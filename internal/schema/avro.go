package schema

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

var errCutShort = damaged("it ends too soon")

// avroReader turns Avro's binary encoding into JSON as it reads. The library's own decoder builds a
// whole value first, so it could not stop at a limit, and it would lose the order of the fields.
type avroReader struct {
	out  *writer
	rest []byte
	err  error // the first; after it, every read gives zero
}

func translateAvro(out *writer, t *avroType, payload string) error {
	r := avroReader{out: out, rest: []byte(payload)}
	r.value(t, place{})
	if len(r.rest) > 0 {
		r.check(damaged("it goes on after its last field"))
	}
	return r.err
}

func (r *avroReader) check(err error) {
	if r.err == nil && err != nil {
		r.err, r.rest = err, nil
	}
}

func (r *avroReader) long() int64 {
	n, length := binary.Varint(r.rest)
	switch {
	case length == 0:
		r.check(errCutShort)
	case length < 0:
		r.check(damaged("a number has over 64 bits"))
	default:
		r.rest = r.rest[length:]
	}
	return n
}

// take returns the next bytes, or nil.
func (r *avroReader) take(count int64) (taken []byte) {
	if count < 0 || count > int64(len(r.rest)) {
		r.check(errCutShort)
		return nil
	}
	taken, r.rest = r.rest[:count], r.rest[count:]
	return taken
}

func (r *avroReader) bytes() []byte { return r.take(r.long()) }

func (r *avroReader) littleEndian(count int64) uint64 {
	var word [8]byte
	copy(word[:], r.take(count))
	return binary.LittleEndian.Uint64(word[:])
}

// choice reads which of a union's branches or an enum's symbols follows.
func (r *avroReader) choice(count int) (index int64, ok bool) {
	index = r.long()
	if index < 0 || index >= int64(count) {
		r.check(damaged("it chooses a branch or a symbol that the schema lacks"))
	}
	return index, r.err == nil
}

func (r *avroReader) value(t *avroType, at place) {
	r.check(r.out.admit(at))
	if t.Type == "union" {
		index, ok := r.choice(len(t.parts))
		if ok {
			t = t.parts[index]
		}
	}
	if r.err != nil {
		return
	}
	switch t.Type {
	case "null":
		r.out.raw("null")
	case "boolean":
		b := r.littleEndian(1)
		if b > 1 {
			r.check(damaged("a boolean is neither 0 nor 1"))
		}
		r.out.boolean(b == 1)
	case "int", "long":
		r.out.integer(r.long())
	case "float":
		r.out.float(float64(math.Float32frombits(uint32(r.littleEndian(4)))), 32)
	case "double":
		r.out.float(math.Float64frombits(r.littleEndian(8)), 64)
	case "string":
		r.check(r.out.text(string(r.bytes())))
	case "bytes":
		r.binary(t, r.bytes())
	case "fixed":
		r.binary(t, r.take(int64(t.Size)))
	case "enum":
		index, ok := r.choice(len(t.Symbols))
		if ok {
			r.check(r.out.symbol(t.Name[strings.LastIndexByte(t.Name, '.')+1:], t.Symbols[index], at))
		}
	case "array":
		r.array(t.parts[0], at)
	case "map":
		r.entries(t.parts[0], at)
	default:
		r.record(t, at)
	}
}

func (r *avroReader) binary(t *avroType, data []byte) {
	switch {
	case t.LogicalType == "decimal":
		r.check(r.out.decimal(data, int64(t.Scale)))
	case t.LogicalType == "big-decimal":
		inner := avroReader{rest: data}
		unscaled := inner.bytes()
		scale := inner.long()
		r.check(inner.err)
		r.check(r.out.decimal(unscaled, scale))
	case t.LogicalType == "uuid" && t.Type == "fixed" && len(data) == 16:
		r.out.raw(fmt.Sprintf(`"%x-%x-%x-%x-%x"`, data[:4], data[4:6], data[6:8], data[8:10], data[10:]))
	default:
		r.out.bytes(data)
	}
}

// record leaves out the fields that are null, since Avro has no other way to leave one out, and
// a setting that is null would go back to its default, or with null settings all of them.
func (r *avroReader) record(t *avroType, at place) {
	if t.isVariableDecimal() {
		scale := r.long()
		r.check(r.out.decimal(r.bytes(), scale))
		return
	}
	r.out.raw("{")
	for i := 0; i < len(t.parts) && r.err == nil; i++ {
		name, before := t.Fields[i].Name, len(r.out.json)
		r.check(r.out.name(name))
		start := len(r.out.json)
		r.value(t.parts[i], at.member(name))
		if string(r.out.json[start:]) == "null" && !at.inMeta {
			r.out.json = r.out.json[:before]
			r.out.spend(len(name))
		}
	}
	r.out.raw("}")
}

func (r *avroReader) array(element *avroType, at place) {
	r.out.raw("[")
	r.blocks(func() {
		r.out.separate()
		r.value(element, at.element())
	})
	r.out.raw("]")
}

func (r *avroReader) entries(element *avroType, at place) {
	r.out.raw("{")
	r.blocks(func() {
		name := string(r.bytes())
		r.check(r.out.name(name))
		r.value(element, at.member(name))
	})
	r.out.raw("}")
}

// blocks calls read for each element of an array or a map.
func (r *avroReader) blocks(read func()) {
	for count := r.long(); count != 0; count = r.long() {
		if count > maxValues || count < -maxValues {
			r.check(errTooMany)
		}
		if count < 0 {
			count = -count
			r.long() // the block's bytes
		}
		for ; count > 0 && r.err == nil; count-- {
			read()
		}
	}
}
