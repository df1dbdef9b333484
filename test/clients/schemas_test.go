package clients_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bufbuild/protocompile"
	"github.com/twmb/franz-go/pkg/sr/srfake"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/test/framing"
)

const shopProto = `syntax = "proto3"; package shop; import "record.proto";
message Other { string name = 1; }
message Shop { message Order { string type = 1; string order_id = 2; repeated stowage.Line items = 3; double max_load = 4; } }`

// writeDescriptors does protoc's work for the Python client, and returns the file.
func writeDescriptors(t *testing.T) string {
	texts := map[string]string{"record.proto": framing.Shipped(t, "record.proto"), "shop.proto": shopProto}
	sources := &protocompile.SourceResolver{Accessor: protocompile.SourceAccessorFromMap(texts)}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(sources)}
	files, err := compiler.Compile(t.Context(), "google/protobuf/struct.proto", "record.proto", "shop.proto")
	if err != nil {
		t.Fatal(err)
	}
	var set descriptorpb.FileDescriptorSet
	for _, file := range files {
		set.File = append(set.File, protodesc.ToFileDescriptorProto(file))
	}
	path := filepath.Join(t.TempDir(), "descriptors")
	encoded, err := proto.Marshal(&set)
	if err == nil {
		err = os.WriteFile(path, encoded, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// The registry is franz-go's stand-in, unless STOWAGE_TEST_REGISTRY has the URL of a real one that is the test's to use.
func TestWhatConfluentsSerializersWriteIsRead(t *testing.T) {
	url := os.Getenv("STOWAGE_TEST_REGISTRY")
	if url == "" {
		standIn := srfake.New()
		defer standIn.Close()
		url = standIn.URL()
	}
	p := start(t, "SCHEMA_REGISTRY_URL="+url)
	p.run("", p.python(), "test/clients/python/schemas.py", p.Brokers[0], p.topics.Items, url, writeDescriptors(t))

	const orders = 3
	want := []string{
		`avro mug#1 0.1 {"sku":"m"}`, `avro mug#2 0.1 {"sku":"m"}`, "decimal 12.000001", "evolved 0.5 cold", "referring 7 0.1",
		`protobuf 0.1 {"n":1}`, `nested mug#1 0.1 {"sku":"m"}`, `nested mug#2 0.1 {"sku":"m"}`,
	}
	var got []string
	for _, e := range p.await(p.topics.Placements, len(want)+orders) {
		placement, isPlacement := e.(*event.Placement)
		if !isPlacement {
			continue
		}
		got = append(got, strings.TrimSpace(fmt.Sprintf("%s %s %s %s%s", placement.OrderID, placement.ItemID, placement.Size, placement.Group, placement.Meta)))
		if placement.Tenant != "acme" || placement.Capacity != 30*event.Unit {
			t.Errorf("got %s", e.AppendJSON(nil))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
