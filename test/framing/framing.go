// Package framing writes Avro and Protobuf for tests, with the libraries' encoders and Confluent's prefix.
package framing

import (
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/bufbuild/protocompile"
	"github.com/twmb/avro"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/stowage/stowage/test/teststack/shared"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Shipped returns the text of a file in the folder api.
func Shipped(tb testing.TB, name string) string {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join(shared.Root(tb), "api", name))
	must(tb, err)
	return string(text)
}

// Prefixed returns a payload behind a schema's id.
func Prefixed(id uint32, payload string) string {
	return string(binary.BigEndian.AppendUint32([]byte{0}, id)) + payload
}

// Avro returns a value that is given as JSON, in Avro.
func Avro(tb testing.TB, id uint32, schema, value string) string {
	tb.Helper()
	parsed, err := avro.Parse(schema)
	must(tb, err)
	var tree any
	must(tb, json.Unmarshal([]byte(value), &tree))
	encoded, err := parsed.Encode(tree)
	must(tb, err)
	return Prefixed(id, string(encoded))
}

// ProtobufFile compiles a schema that imports only from google/protobuf.
func ProtobufFile(tb testing.TB, schema string) protoreflect.FileDescriptor {
	tb.Helper()
	sources := &protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(map[string]string{"record.proto": schema})}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(sources)}
	files, err := compiler.Compile(tb.Context(), "record.proto")
	must(tb, err)
	return files[0]
}

// Protobuf returns a value that is given as JSON, as the schema's first message.
func Protobuf(tb testing.TB, id uint32, schema, value string) string {
	tb.Helper()
	message := dynamicpb.NewMessage(ProtobufFile(tb, schema).Messages().Get(0))
	must(tb, protojson.Unmarshal([]byte(value), message))
	encoded, err := proto.Marshal(message)
	must(tb, err)
	return Prefixed(id, "\x00"+string(encoded))
}
