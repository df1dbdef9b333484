package event

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
)

// plainJSON is the encoders' plain twin: encoding/json on the struct tags.
func plainJSON(t *testing.T, e Event) string {
	type (
		placement    Placement
		cancelled    Cancelled
		closed       BinClosed
		rejected     Rejected
		acknowledged Acknowledged
		packed       OrderPacked
	)
	var kind string
	var value any
	switch e := e.(type) {
	case *Placement:
		kind, value = "placement", (*placement)(e)
	case *Cancelled:
		kind, value = "cancelled", (*cancelled)(e)
	case *BinClosed:
		kind, value = "bin_closed", (*closed)(e)
	case *Acknowledged:
		kind, value = "acknowledged", (*acknowledged)(e)
	case *OrderPacked:
		kind, value = "order_packed", (*packed)(e)
	case *Rejected:
		kind, value = "rejected", (*rejected)(e)
	}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf(`{"type":%q,%s`, kind, strings.TrimSpace(b.String())[1:])
}

func FuzzEncodersMatchEncodingJSON(f *testing.F) {
	f.Add("acme", "", int64(0), int64(0))
	f.Add(`<b>"Côte"\`, "\x00\a\b\t\n\v\f\r\x7f\u2028\u2029\xff\ufffd😀", int64(12_500_001), int64(1797845400123))
	f.Fuzz(func(t *testing.T, a, b string, n, millis int64) {
		q, at := Quantity(n)%MaxQuantity, Time(uint64(millis)%253402300800000)
		if want := time.UnixMilli(int64(at)).UTC().Format("2006-01-02T15:04:05.000Z"); at.String() != want {
			t.Fatalf("time %d is written as %s, want %s", at, at, want)
		}
		var source *Source
		var meta json.RawMessage
		var position *Position
		var sides *Sides
		var centre *Point
		var tilt *int
		binType := ""
		if q != 0 {
			centre, tilt = &Point{q, 0, q / 2}, new(int(n%101))
			position, sides, binType = &Position{0, q, q / 2, q / 3, q / 4, q / 5}, &Sides{q, q / 2, q / 3}, b
		}
		if n != 0 {
			source, meta = &Source{int32(n), millis}, json.RawMessage(`{"a":["<"]}`)
		}
		for _, e := range []Event{
			&Placement{a, n, b, b, q, q / 2, b, n + 1, n > 0, q / 3, q / 4, q / 5, a, b, at, source, meta, a, position, sides},
			&Cancelled{a, n, b, q, q / 2, b, n + 1, q / 3, q / 4, q / 5, at, source, position, a},
			&BinClosed{a, n, b, n + 1, b, Reason(a), q, q / 2, q / 3, q / 4, []BinItem{{a, q, 0, nil}, {b, 1, q, position}}, at, at / 2, binType, q, q / 2, q / 3, sides, q / 4, q / 5, sides, n > 0, centre, tilt, source},
			&OrderPacked{a, n, b, []int64{}, q, nil, at, source, meta, a},
			&OrderPacked{a, n, b, []int64{n, 2}, q, []Remainder{{a, 1}, {b, 2}}, at, source, meta, a},
			&Acknowledged{a, b, n, nil, at, source, a},
			&Acknowledged{a, b, n, new(DefaultSettings()), at, source, a},
			&Rejected{a, b, b, Reason(a), b, source, append([]byte{}, b...), nil, b, a},
			&Rejected{a, a, b, Duplicate, b, source, []byte{}, &First{n, n > 0}, b, a},
		} {
			got := e.AppendJSON(nil)
			if want := plainJSON(t, e); string(got) != want {
				t.Fatalf("got  %s\nwant %s", got, want)
			}
			back, err := Parse(got)
			if err != nil || !bytes.Contains(got, []byte(`\ufffd`)) && !bytes.Equal(back.AppendJSON(nil), got) {
				t.Fatalf("%s is read back as %+v, %v", got, back, err)
			}
		}
	})
}

func TestTheLongestManifestFitsAMessage(t *testing.T) {
	name := strings.Repeat(`"`, MaxNameBytes)
	e := BinClosed{name, 1 << 62, name, 1 << 62, name, Reconfigured, MaxQuantity - 1, MaxQuantity - 1, MaxQuantity - 1, MaxQuantity - 1, nil, 1, 1, name, MaxQuantity - 1, MaxQuantity - 1, MaxQuantity - 1, nil, MaxQuantity - 1, MaxQuantity - 1, nil, false, nil, new(100), &Source{1 << 30, 1 << 62}}
	for range maxBinItems {
		e.Items = append(e.Items, BinItem{name, MaxQuantity - 1, MaxQuantity - 1, nil})
	}
	if n := len(e.AppendJSON(nil)); n > 990_000 {
		t.Errorf("it takes %d bytes", n)
	}
}

func TestAFreeBinTypeStillHasItsCost(t *testing.T) {
	if got := string((&BinClosed{BinType: "own"}).AppendJSON(nil)); !strings.HasSuffix(got, `,"bin_type":"own","cost":0}`) {
		t.Errorf("got %s", got)
	}
}

func TestParseRefusesWhatIsNoEvent(t *testing.T) {
	for _, value := range []string{``, `hello`, `{"type":"item"}`, `{"type":"placement","size":"big"}`} {
		if e, err := Parse([]byte(value)); err == nil {
			t.Errorf("%q is read as %+v", value, e)
		}
	}
}

func Example() {
	size, _ := ParseQuantity("12.5")
	value, _ := json.Marshal(Item{Tenant: "acme", ItemID: "p-1001", Size: size})
	fmt.Println(string(value))

	e, _ := Parse([]byte(`{"type":"placement","tenant":"acme","item_id":"p-1001","size":12.5,"bin_id":17,"load":29.5,"capacity":30}`))
	if p, ok := e.(*Placement); ok {
		fmt.Println(p.ItemID, "goes to bin", p.BinID, "and leaves", p.Capacity-p.Load)
	}
	// Output:
	// {"tenant":"acme","item_id":"p-1001","size":12.5}
	// p-1001 goes to bin 17 and leaves 0.5
}
