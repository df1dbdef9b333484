package schema

import (
	"context"
	"embed"
	"encoding/base64"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/protoutil"
	"github.com/bufbuild/protocompile/reporter"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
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
			return protobufFile(path, text)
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
	file, err := validated(files[0], new(protoregistry.Files))
	return func(out *writer, payload string) error { return translateProtobuf(out, file, []byte(payload)) }, err
}

// validated rebuilds a file and its imports with the runtime's own checks. The compiler
// makes only some of those on a descriptor, and the runtime panics on a map with no key.
func validated(file protoreflect.FileDescriptor, done *protoregistry.Files) (protoreflect.FileDescriptor, error) {
	rebuilt, err := done.FindFileByPath(file.Path())
	if err == nil {
		return rebuilt, nil
	}
	for i := range file.Imports().Len() {
		if _, err := validated(file.Imports().Get(i).FileDescriptor, done); err != nil {
			return nil, err
		}
	}
	descriptor := protoutil.ProtoFromFileDescriptor(file)
	rebuilt, err = protodesc.NewFile(descriptor, done)
	if err != nil {
		return nil, err
	}
	return rebuilt, done.RegisterFile(rebuilt)
}

// protobufFile takes a file's text, or its descriptor in base64. Some serializers register that, and some registries return it as it is.
func protobufFile(path, text string) (protocompile.SearchResult, error) {
	descriptor := new(descriptorpb.FileDescriptorProto)
	encoded, err := base64.StdEncoding.DecodeString(text)
	if err == nil {
		err = proto.Unmarshal(encoded, descriptor)
	}
	isText := err != nil
	if isText {
		descriptor, err = parseProtobuf(path, text)
	}
	if err == nil {
		err = checkProtobufLimits(descriptor)
	}
	switch {
	case err != nil:
		return protocompile.SearchResult{}, err
	case !isText:
		descriptor.Name = &path
		setJSONNames(descriptor.GetMessageType())
	case strings.Contains(text, mapEntryOption):
		markMapEntries(descriptor.GetMessageType())
	default:
		return protocompile.SearchResult{Source: strings.NewReader(text)}, nil // which the compiler checks more strictly
	}
	return protocompile.SearchResult{Proto: descriptor}, nil
}

// setJSONNames gives each field its own name in JSON, which is the one that a translation uses. The descriptors in protoc's
// generated code have none, and the compiler would take that for one name that all fields share.
func setJSONNames(messages []*descriptorpb.DescriptorProto) {
	for _, message := range messages {
		for _, field := range message.GetField() {
			field.JsonName = field.Name
		}
		setJSONNames(message.GetNestedType())
	}
}

func parseProtobuf(path, text string) (*descriptorpb.FileDescriptorProto, error) {
	tree, err := parser.Parse(path, strings.NewReader(text), reporter.NewHandler(nil))
	if err != nil {
		return nil, err
	}
	parsed, err := parser.ResultFromAST(tree, false, reporter.NewHandler(nil))
	if err != nil {
		return nil, err
	}
	return parsed.FileDescriptorProto(), nil
}

func checkProtobufLimits(file *descriptorpb.FileDescriptorProto) error {
	scopeBytes := len(file.GetPackage())
	for _, service := range file.GetService() {
		if scopeBytes+len(service.GetName()) > maxNameBytes {
			return errLongName
		}
	}
	return checkScope(scopeBytes, file.GetMessageType(), file.GetEnumType())
}

// checkScope checks the types in a package or a message whose full name has that many bytes.
func checkScope(scopeBytes int, messages []*descriptorpb.DescriptorProto, enums []*descriptorpb.EnumDescriptorProto) error {
	isLong := func(enum *descriptorpb.EnumDescriptorProto) bool {
		return scopeBytes+len(enum.GetName()) > maxNameBytes
	}
	if scopeBytes > maxNameBytes || slices.ContainsFunc(enums, isLong) {
		return errLongName
	}
	for _, message := range messages {
		oneofFields := map[int32]int{}
		for _, field := range message.GetField() {
			if field.OneofIndex != nil {
				oneofFields[field.GetOneofIndex()]++
			}
		}
		for _, count := range oneofFields {
			if count > maxOneofFields {
				return errWideOneof
			}
		}
		if err := checkScope(scopeBytes+len(message.GetName()), message.GetNestedType(), message.GetEnumType()); err != nil {
			return err
		}
	}
	return nil
}

const mapEntryOption = "map_entry"

// markMapEntries mends a file that a registry has printed from a descriptor, with each
// map's entry spelled out as a message. The compiler refuses that in a text.
func markMapEntries(messages []*descriptorpb.DescriptorProto) {
	isMark := func(option *descriptorpb.UninterpretedOption) bool {
		return option.GetName()[0].GetNamePart() == mapEntryOption && option.GetIdentifierValue() == "true"
	}
	for _, message := range messages {
		if slices.ContainsFunc(message.GetOptions().GetUninterpretedOption(), isMark) {
			message.Options = &descriptorpb.MessageOptions{MapEntry: new(true)}
		}
		markMapEntries(message.GetNestedType())
	}
}
