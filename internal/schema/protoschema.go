package schema

import (
	"context"
	"embed"
	"encoding/base64"
	"errors"
	"io/fs"
	"strings"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/descriptorpb"
)

// knownImports declares the types that a registry knows by itself, so that no schema has a reference
// for them. The compiler brings those of google/protobuf.
//
//go:embed imports
var knownImports embed.FS

func compileProtobuf(source Source) (func(*writer, string) error, error) {
	const main = "the schema"
	texts := map[string]string{main: source.Text}
	for _, r := range source.References {
		texts[r.Name] = r.Text
	}
	find := func(path string) (protocompile.SearchResult, error) {
		text, given := texts[path]
		if given {
			return protobufFile(path, text), nil
		}
		known, err := knownImports.Open("imports/" + path)
		if errors.Is(err, fs.ErrNotExist) {
			err = errors.New("the schema has no reference for the import " + path)
		}
		return protocompile.SearchResult{Source: known}, err
	}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(protocompile.ResolverFunc(find)), MaxParallelism: 1}
	files, err := compiler.Compile(context.Background(), main)
	if err != nil {
		return nil, err
	}
	return func(out *writer, payload string) error { return translateProtobuf(out, files[0], []byte(payload)) }, nil
}

// protobufFile takes a file's text, or its descriptor in base64. Some serializers register that, and some registries return it as it is.
func protobufFile(path, text string) protocompile.SearchResult {
	descriptor := new(descriptorpb.FileDescriptorProto)
	encoded, err := base64.StdEncoding.DecodeString(text)
	if err != nil || proto.Unmarshal(encoded, descriptor) != nil {
		return protocompile.SearchResult{Source: strings.NewReader(text)}
	}
	descriptor.Name = &path
	return protocompile.SearchResult{Proto: descriptor}
}
