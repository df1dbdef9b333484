package schema

import (
	"encoding/binary"
	"maps"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"
)

// A level of JSON takes up to three messages: a Struct, an entry of its map, and a Value.
var unmarshalling = proto.UnmarshalOptions{AllowPartial: true, DiscardUnknown: true, RecursionLimit: 3 * (maxDepth + 1), Resolver: new(protoregistry.Types)}

func translateProtobuf(out *writer, file protoreflect.FileDescriptor, payload []byte) error {
	descriptor, payload := cutMessageIndexes(file, payload)
	if descriptor == nil {
		return damaged("its message indexes name no message of the schema")
	}
	message := dynamicpb.NewMessage(descriptor)
	err := unmarshalling.Unmarshal(payload, message)
	switch { // the library's wording changes from build to build, and it has no error to compare with
	case err == nil:
		return out.message(message, place{})
	case strings.Contains(err.Error(), "recursion depth"):
		return errTooDeep
	default:
		return damaged("it is not a whole " + string(descriptor.Name()))
	}
}

// cutMessageIndexes reads which of the file's messages follows: a count, and an index for each level of
// nesting. A count of zero stands for the first message. The descriptor is nil if there is no such message.
func cutMessageIndexes(file protoreflect.FileDescriptor, payload []byte) (descriptor protoreflect.MessageDescriptor, rest []byte) {
	next := func() int64 {
		n, length := binary.Varint(payload)
		if length <= 0 {
			return -1
		}
		payload = payload[length:]
		return n
	}
	messages, count := file.Messages(), next()
	if count == 0 && messages.Len() > 0 {
		return messages.Get(0), payload
	}
	for ; count > 0; count-- {
		index := next()
		if index < 0 || index >= int64(messages.Len()) {
			return nil, nil
		}
		descriptor = messages.Get(int(index))
		messages = descriptor.Messages()
	}
	return descriptor, payload
}

func (w *writer) message(m protoreflect.Message, at place) error {
	known, err := w.wellKnown(m, at)
	if known {
		return err
	}
	w.raw("{")
	fields := m.Descriptor().Fields()
	w.values += fields.Len()
	for i := range fields.Len() {
		field := fields.Get(i)
		if !isGiven(m, field) {
			continue
		}
		if err := w.name(string(field.Name())); err != nil {
			return err
		}
		if err := w.field(field, m.Get(field), at.member(string(field.Name()))); err != nil {
			return err
		}
	}
	w.raw("}")
	return nil
}

// isGiven reports whether a field belongs in the JSON. One that is unset does not, or an order's every line would have a
// max_load of 0. But a default that the schema spells out counts, and so does an enum's first symbol if it means something.
func isGiven(m protoreflect.Message, field protoreflect.FieldDescriptor) bool {
	if field.Kind() != protoreflect.EnumKind || field.IsList() {
		return m.Has(field) || field.HasDefault() && field.ContainingOneof() == nil
	}
	symbol := field.Enum().Values().ByNumber(m.Get(field).Enum())
	if symbol != nil && symbol.Number() == 0 {
		name := string(symbol.Name())
		name = strings.ToUpper(name[max(len(name)-len("UNSPECIFIED"), 0):])
		if strings.HasSuffix(name, "UNSPECIFIED") || strings.HasSuffix(name, "UNKNOWN") {
			return false
		}
	}
	return m.Has(field) || !field.HasPresence() || field.HasDefault() && field.ContainingOneof() == nil
}

func (w *writer) field(field protoreflect.FieldDescriptor, v protoreflect.Value, at place) error {
	switch {
	case field.IsList():
		return w.list(field, v.List(), at)
	case field.IsMap():
		return w.entries(field.MapValue(), v.Map(), at)
	default:
		return w.single(field, v, at)
	}
}

func (w *writer) list(field protoreflect.FieldDescriptor, list protoreflect.List, at place) error {
	w.raw("[")
	for i := range list.Len() {
		w.separate()
		if err := w.single(field, list.Get(i), at.element()); err != nil {
			return err
		}
	}
	w.raw("]")
	return nil
}

// entries writes a map in the order of its keys.
func (w *writer) entries(field protoreflect.FieldDescriptor, entries protoreflect.Map, at place) error {
	byName := make(map[string]protoreflect.Value, entries.Len())
	for key, v := range entries.Range {
		byName[key.String()] = v
	}
	w.raw("{")
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if err := w.name(name); err != nil {
			return err
		}
		if err := w.single(field, byName[name], at.member(name)); err != nil {
			return err
		}
	}
	w.raw("}")
	return nil
}

func (w *writer) single(field protoreflect.FieldDescriptor, v protoreflect.Value, at place) error {
	if err := w.admit(at); err != nil {
		return err
	}
	switch value := v.Interface().(type) {
	case bool:
		w.boolean(value)
	case int32, int64:
		w.integer(v.Int())
	case uint32, uint64:
		w.raw(strconv.FormatUint(v.Uint(), 10))
	case float32:
		w.float(v.Float(), 32)
	case float64:
		w.float(value, 64)
	case string:
		return w.text(value)
	case []byte:
		w.bytes(value)
	case protoreflect.EnumNumber:
		return w.enum(field.Enum(), value, at)
	default:
		return w.message(v.Message(), at)
	}
	return nil
}

func (w *writer) enum(enum protoreflect.EnumDescriptor, number protoreflect.EnumNumber, at place) error {
	switch symbol := enum.Values().ByNumber(number); {
	case enum.FullName() == "google.protobuf.NullValue":
		w.raw("null")
	case symbol == nil:
		w.integer(int64(number))
	default:
		return w.symbol(string(enum.Name()), string(symbol.Name()), at)
	}
	return nil
}
