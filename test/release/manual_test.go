package release

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

const (
	cartons     = "$DIR/cartons.csv --group-column Destination"
	pallet      = " --length 120 --width 80 --height 160 --capacity 500 --max-open-bins 2"
	palletTypes = " --bin-type name=whole,cost=10 --bin-type name=half,cost=6,capacity=250,max_volume=0.9"
)

const cartonsFile = `Parcel ID,Destination,Weight (kg),Volume (m3),Length (cm),Width (cm),Height (cm)
C-1,Berlin,9.3,0.072,60,40,30
C-2,Lyon,6.1,0.096,60,40,40
C-3,Berlin,4,0.024,40,30,20
C-4,Oslo,12,0.024,40,30,20
C-5,Berlin,900,0.024,40,30,20
`

// step is a command as the last release's manual shows it, with its exit status. No step depends on which bin an item gets.
type step struct {
	status int
	line   string
}

var offlineSteps = []step{
	{0, "stowage demo --algorithm vector --print-sample"},
	{0, "stowage demo " + cartons + " --capacity 500"},
	{0, "stowage pack " + cartons + " --algorithm vector --capacity 500 --max-volume 1.8" + palletTypes},
	{0, "stowage pack " + cartons + " --algorithm 3d" + pallet},
	{0, "stowage pack " + cartons + " --algorithm 3d --output $DIR/plan.xlsx --output $DIR/plan.html --output $DIR/plan.csv" + pallet},
	{0, "stowage compare " + cartons + " --capacity 1000 --max-open-bins 50 --html $DIR/report.html"},
	{0, "stowage compare " + cartons + " --capacity 1000 --max-volume 1.8 --json" + palletTypes},
	{0, "stowage paper --runs 1 --length 1000 --sets DU2 --algorithms hm,best-fit --json"},
	{2, "stowage pack --no-such-flag"},
}

var pipelineSteps = []step{
	{0, "consumer --check"},
	{0, "producer configure --tenant depot --wait --algorithm vector --capacity 500 --max-volume 1.8 --max-age 15m" + palletTypes},
	{1, "producer send " + cartons + " --tenant depot --wait"}, // C-5 is too heavy
	{0, "producer configure --tenant dock --algorithm 3d" + pallet + palletTypes},
	{0, "producer send " + cartons + " --tenant dock"},
	{0, "producer cancel --tenant dock --item-id C-4"},
	{0, "producer flush --tenant dock --group Lyon"},
	{0, "producer close --tenant depot --bin-id 1"},
	{1, "producer cancel --tenant depot --item-id C-1 --wait"}, // the first item opened bin 1
	{0, "producer cancel --tenant depot --item-id C-4 --wait"},
	{0, "producer configure --tenant du2 --defaults"},
	{0, "producer generate DU2 --count 100 --tenant du2 --rate 5000 --wait"},
	{0, "stowage find --tenant depot C-1 --json"},
	{0, "stowage find --tenant depot C-5 --json"},
	{1, "stowage find --tenant depot C-9"},
	{0, "stowage watch --tenant depot --from-beginning --exit --json"},
	{0, "stowage upgrade"},
	{1, "stowage reset --partition 0 --yes"}, // it has not halted
}

var routes = []string{
	"/api/v1/tenants?prefix=d&limit=2", "/api/v1/tenants?after=depot", "/api/v1/tenants/depot", "/api/v1/tenants/-?name=dock",
	"/api/v1/tenants/depot/bins?item=c-2", "/api/v1/tenants/dock/bins?group=Berlin", "/api/v1/tenants/depot/recent",
	"/api/v1/rejections", "/api/v1/status", "/", "/healthz", "/readyz",
}

// user follows the manual with one build's commands, and notes the names and types in all that a program might read.
type user struct {
	*pipeline.Pipeline

	t         *testing.T
	binary    func(testing.TB, string) string
	directory string
	seen      []string
}

func newUser(t *testing.T, binary func(testing.TB, string) string) *user {
	t.Helper()
	u := &user{Pipeline: pipeline.New(t, teststack.New(t)), t: t, binary: binary, directory: t.TempDir()}
	must(t, os.WriteFile(filepath.Join(u.directory, "cartons.csv"), []byte(cartonsFile), 0o600))
	return u
}

func (u *user) follow(steps ...step) {
	u.t.Helper()
	for _, s := range steps {
		words := strings.Fields(s.line)
		for i := range words {
			words[i] = strings.ReplaceAll(words[i], "$DIR", u.directory)
		}
		result := u.RunProgram(u.binary(u.t, words[0]), words[1:]...)
		if result.Status != s.status {
			u.t.Fatalf("%s: want the status %d, got %+v", s.line, s.status, result)
		}
		u.seen = append(u.seen, fieldsIn(s.line, result.Stdout)...)
	}
}

func TestTheManualsCommandsWorkOnFiles(t *testing.T) {
	t.Parallel()
	release, today := newUser(t, last.Binary), newUser(t, teststack.Binary)
	for _, u := range []*user{release, today} {
		u.follow(offlineSteps...)
		files, err := os.ReadDir(u.directory)
		must(t, err)
		for _, file := range files {
			u.seen = append(u.seen, "the file "+file.Name())
		}
		list, err := os.ReadFile(filepath.Join(u.directory, "plan.csv"))
		must(t, err)
		header, _, _ := strings.Cut(string(list), "\n")
		for column := range strings.SplitSeq(strings.TrimSpace(header), ",") {
			u.seen = append(u.seen, "the loading list's column "+column)
		}
	}
	allStay(t, "the output", 100, release.seen, today.seen)
}

func TestTheManualsCommandsEventsRoutesAndMetricsWorkOnAPipeline(t *testing.T) {
	t.Parallel()
	release, today := newUser(t, last.Binary), newUser(t, teststack.Binary)
	release.StartRelease(last)
	today.Start()
	for _, u := range []*user{release, today} {
		replica := u.Replicas()[0]
		u.follow(pipelineSteps...)
		u.Send(pipeline.Record("depot", `{"item_id":"C-6","size":"1.5","volume":0.1,"meta":{"order":"A7"}}`))
		u.Settle()
		u.follow(step{0, "stowage audit --json"})
		u.readEvents()
		replica.AwaitMetric("stowage_snapshot_age_seconds", 0)
		u.readMetrics(replica)
		u.readRoutes(replica)
	}
	allStay(t, "the output", 400, release.seen, today.seen)
}

// readEvents also holds each event to the last release's schema.
func (u *user) readEvents() {
	u.t.Helper()
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	for _, topic := range u.Topics.Outputs() {
		for _, m := range u.Messages(topic) {
			var head struct{ Type string }
			must(u.t, json.Unmarshal([]byte(m.Value), &head))
			if head.Type == "acknowledged" && topic == u.Topics.Placements {
				continue // a new type, which CHANGELOG.md lists as a break; on this topic the manual says to check the type
			}
			schema, err := compiler.Compile(filepath.Join(last.Source(u.t), "api", "schemas", strings.ReplaceAll(head.Type, "_", "-")+".json"))
			must(u.t, err)
			value, err := jsonschema.UnmarshalJSON(strings.NewReader(m.Value))
			must(u.t, err)
			must(u.t, schema.Validate(value))
			u.seen = append(u.seen, fieldsIn(head.Type+" on "+strings.TrimPrefix(topic, u.Prefix)+" for "+m.Key, m.Value)...)
		}
	}
}

// metricLine matches a metric's type, or a series with its labels.
var metricLine = regexp.MustCompile(`(?m)^(# TYPE stowage_.*|stowage_\S+)`)

func (u *user) readMetrics(replica *pipeline.Replica) {
	u.t.Helper()
	page, err := replica.Get("/metrics")
	must(u.t, err)
	for _, name := range metricLine.FindAllString(page, -1) {
		if !strings.Contains(name, "_bucket{") { // the manual does not give the buckets
			u.seen = append(u.seen, name)
		}
	}
}

// readRoutes reads each route once the view in Redis has the last item, and the latest events.
func (u *user) readRoutes(replica *pipeline.Replica) {
	u.t.Helper()
	u.Await(func() error {
		for route, part := range map[string]string{
			"depot/bins": `"C-6"`, "depot/recent": `"emptied"`, "dock/recent": `"flush"`, "du2": `"du2"`,
		} {
			body, err := replica.Get("/api/v1/tenants/" + route)
			if err != nil || !strings.Contains(body, part) {
				return errors.Join(err, fmt.Errorf("%s lacks %s: %s", route, part, body))
			}
		}
		return nil
	})
	for _, route := range routes {
		body, err := replica.Get(route)
		must(u.t, err)
		u.seen = append(u.seen, fieldsIn(route, body)...)
	}
}

// fieldsIn returns the path and type of every value in a text of JSON values. Any other text has none.
func fieldsIn(source, text string) (names []string) {
	decoder := json.NewDecoder(strings.NewReader(text))
	for {
		var value any
		if err := decoder.Decode(&value); err != nil {
			return names
		}
		names = append(names, fieldsOf(source+": ", value)...)
	}
}

func fieldsOf(path string, value any) []string {
	names := []string{fmt.Sprintf("%s is %T", path, value)}
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			names = append(names, fieldsOf(path+"."+name, field)...)
		}
	case []any:
		for _, element := range value {
			names = append(names, fieldsOf(path+"[]", element)...)
		}
	}
	return names
}
