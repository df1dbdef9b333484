package check

import (
	"debug/elf"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/test/teststack"
)

// image is what the Dockerfile's last stage holds.
type image struct {
	bin         string
	environment map[string]string
}

// buildImage runs the Dockerfile's go build on the files that .dockerignore lets through.
func buildImage(t *testing.T) image {
	dockerfile := strings.ReplaceAll(read(t, root+"/Dockerfile"), "\\\n", "")
	line := func(pattern string) []string {
		match := regexp.MustCompile("(?m)^" + pattern + "$").FindStringSubmatch(dockerfile)
		if match == nil {
			t.Fatalf("the Dockerfile has no line like %s", pattern)
		}
		return strings.Fields(match[1])
	}
	line(`CMD \["(consumer)"\]`)
	line(`USER ([1-9]\d*):\d+`)
	line(`FROM \S+ golang:(` + regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(read(t, root+"/go.mod"))[1] + `) AS build`)

	built := image{bin: t.TempDir(), environment: map[string]string{}}
	for _, pair := range line(`ENV (PATH=.*)`) {
		name, value, _ := strings.Cut(pair, "=")
		built.environment[name] = value
	}
	// The profile changes no behaviour, and without it the build shares its cache with the other tests.
	sources, profile := buildContext(t), line(`RUN .* -pgo=(\S+) .*`)[0]
	_, err := os.Stat(filepath.Join(sources, profile))
	must(t, err)
	script := strings.NewReplacer(profile, "off", "/image/bin/", built.bin).Replace(strings.Join(line(`RUN --mount=type=cache\S+ +(go build .*)`), " "))
	command := exec.CommandContext(t.Context(), "sh", "-c", script)
	command.Dir, command.Env = sources, slices.Concat(os.Environ(), line(`ENV (CGO_ENABLED=\d).*`), []string{"VERSION="})
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, output)
	}
	for _, name := range []string{"consumer", "producer", "stowage"} {
		binary, err := elf.Open(filepath.Join(built.bin, name))
		must(t, err)
		if binary.Section(".interp") != nil {
			t.Errorf("%s is not static, so it cannot run in an empty image", name)
		}
		must(t, binary.Close())
		version, err := exec.CommandContext(t.Context(), filepath.Join(built.bin, name), "--version").Output()
		if want := name + " " + cli.Release + "\n"; err != nil || string(version) != want {
			t.Errorf("the version is %q, want %q (%v)", version, want, err)
		}
	}
	return built
}

func buildContext(t *testing.T) string {
	patterns, err := ignorefile.ReadAll(strings.NewReader(read(t, root+"/.dockerignore")))
	must(t, err)
	ignored, err := patternmatcher.New(patterns)
	must(t, err)
	directory := t.TempDir()
	must(t, fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		if skip, err := ignored.MatchesOrParentMatches(path); skip || err != nil {
			return err
		}
		must(t, os.MkdirAll(filepath.Join(directory, filepath.Dir(path)), 0o700))
		return os.WriteFile(filepath.Join(directory, path), []byte(read(t, filepath.Join(root, path))), 0o600)
	}))
	return directory
}

// host stands in for a container engine. It runs each container's command as a process with only that
// container's environment, and moves the ports that each would have to itself onto free loopback ones.
type host struct {
	t     *testing.T
	image image
	ports map[string]string // container:port to a loopback address
}

// address returns where a container's port is on this machine.
func (h host) address(container, port string) string {
	name := container + ":" + port
	if h.ports[name] == "" {
		h.ports[name] = teststack.FreeAddress(h.t)
	}
	return h.ports[name]
}

var hostAndPort = regexp.MustCompile(`[a-z]*:\d{4,5}\b`)

// localise rewrites host:port, as a container sees it.
func (h host) localise(container, text string) string {
	return hostAndPort.ReplaceAllStringFunc(text, func(match string) string {
		owner, port, _ := strings.Cut(match, ":")
		if owner == "" || owner == "localhost" {
			owner = container
		}
		return h.address(owner, port)
	})
}

// command prepares a command to run in a container. Those of Stowage's image get its environment too.
func (h host) command(container string, words []string, variables map[string]string) *exec.Cmd {
	words = slices.Clone(words)
	environment := map[string]string{}
	if path, err := exec.LookPath(filepath.Join(h.image.bin, words[0])); err == nil {
		words[0], environment = path, maps.Clone(h.image.environment)
	}
	maps.Copy(environment, variables)
	command := exec.CommandContext(h.t.Context(), words[0])
	for _, word := range words[1:] {
		command.Args = append(command.Args, h.localise(container, word))
	}
	command.Dir, command.Env = h.t.TempDir(), []string{}
	for name, value := range environment {
		command.Env = append(command.Env, name+"="+h.localise(container, value))
	}
	return command
}

// get returns the body of a container's page, or "" unless the status is 200.
func (h host) get(container, port, path string) string {
	request, err := http.NewRequestWithContext(h.t.Context(), http.MethodGet, "http://"+h.address(container, port)+path, nil)
	must(h.t, err)
	response, err := (&http.Client{Timeout: 10 * time.Second}).Do(request)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		return ""
	}
	return response.Status + "\n" + string(body)
}

// await waits for a condition, for as long as the process runs.
func await(t *testing.T, process *teststack.Process, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(teststack.Patience); !holds(); time.Sleep(200 * time.Millisecond) {
		if !process.Running() || time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s:\n%s", what, process.Output())
		}
	}
}
