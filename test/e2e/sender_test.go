package e2e

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/test/pipeline"
	"github.com/stowage/stowage/test/teststack"
)

// produce runs a producer command with --wait, and checks its exit status and parts of what it says.
func produce(t *testing.T, p *pipeline.Pipeline, status int, commandLine string, says ...string) string {
	t.Helper()
	result := p.Run("producer", append(strings.Fields(commandLine), "--wait")...)
	equal(t, "the exit status of "+commandLine+", which says\n"+result.Stderr, result.Status, status)
	contains(t, commandLine, result.Stderr, says...)
	return result.Stderr
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const parcels = "id,weight,group\na,6,berlin\nb,3,berlin\nc,7,berlin\nd,2,paris\n"

func TestARepeatedOrderGetsNoAdviceAboutItems(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	send := "send --order-column Order " + writeFile(t, "orders.csv", "Order,id,weight\nA7,mug,0.4\n")
	produce(t, p, 0, send, "Packed 1 order.")
	said := produce(t, p, 1, send, "give a new order a new id")
	equal(t, "whether --id-column is advised in\n"+said, strings.Contains(said, "--id-column"), false)
}

func TestASenderHearsBack(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	send := "send --tenant acme " + writeFile(t, "parcels.csv", parcels)
	produce(t, p, 1, send, "4 too_large, on lines 2, 3, 4, 5", "`producer configure --tenant acme --capacity SIZE`")
	produce(t, p, 1, "configure --tenant acme --algorithm vector", "Rejected as invalid", "max_volume")
	produce(t, p, 0, "configure --tenant acme --capacity 10 --algorithm best-fit --bin-type name=whole,cost=10 --bin-type name=half,cost=6,capacity=5", "The settings are in force.")
	produce(t, p, 0, send, "Placed 4 items in 3 bins.")
	produce(t, p, 1, send, "4 duplicate", "An id is placed once", "would place every row again")

	produce(t, p, 0, "cancel --tenant acme --item-id a", "Cancelled a. Bin 1 now holds 3 of 10.")
	produce(t, p, 1, "cancel --tenant acme --item-id a", "Rejected as unknown_item")
	produce(t, p, 0, "flush --tenant acme --group berlin", "Closed 2 bins (2 flush): bins 1, 2.", "Bin types: 1 half, 1 whole, at a cost of 16.")
	produce(t, p, 1, "flush --tenant acme --group berlin", "The flush did nothing")
	produce(t, p, 1, "cancel --tenant acme --item-id b", "Rejected as too_late: bin 1 has closed")
	produce(t, p, 0, "close --tenant acme --bin-id 3", "Closed 1 bin (1 manual): bin 3.")
	produce(t, p, 1, "close --tenant acme --bin-id 3", "Rejected as unknown_bin")
	faulty := writeFile(t, "faulty.jsonl", `{"item_id":"e","size":0}
{"type":"configure","settings":{"algorithm":"vector"}}
{"item_id":"f","size":0}
`)
	produce(t, p, 1, "send "+faulty, "2 invalid, on lines 1, 3", "1 invalid, on line 2")
	produce(t, p, 0, "generate DU2 --count 5000 --tenants 4", "Placed 5,000 items in ")

	unnamed := "send --tenant acme " + writeFile(t, "unnamed.csv", "weight\n4\n5\n")
	produce(t, p, 0, unnamed, "Placed 2 items")
	produce(t, p, 1, unnamed, "2 duplicate", "give --batch a new name")
	produce(t, p, 0, unnamed+" --batch second", "Placed 2 items")
	p.Verify()
}

func TestWaitingJudgesTheCommandsOfAFile(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	produce(t, p, 0, "send --flush "+writeFile(t, "full.csv", "id,weight\na,1\n"), "Placed 1 item in 1 bin.", "Closed 1 bin (1 full)")
	produce(t, p, 1, "send "+writeFile(t, "records.jsonl", `{"item_id":"b","size":0.5,"group":"berlin"}
{"type":"flush","group":"paris"}
{"type":"configure","settings":{"capacity":2}}
{"item_id":"c","size":0.5}
{"type":"cancel","item_id":"c"}
`), "Placed 2 items in 1 bin.", "Bin 3 is now empty", "Closed 1 bin (1 reconfigured): bin 2.", "A flush did nothing, because no bin was open, on line 2.")
	p.Verify()
}

func TestWaitingSumsUpOrders(t *testing.T) {
	p := newPipeline(t, `PACK_BIN_TYPES=[{"name":"van","cost":5,"count":2}]`)
	p.Start()
	const order = `{"type":"order","order_id":%d,"items":[{"item_id":"a","size":1,"quantity":%d}]}` + "\n"
	produce(t, p, 0, "send "+writeFile(t, "one.jsonl", fmt.Sprintf(order, 1, 2)), "Packed 1 order.", "Closed 2 bins (2 order)", "2 van, at a cost of 10")
	produce(t, p, 1, "send "+writeFile(t, "two.jsonl", fmt.Sprintf(order, 2, 5)), "Left 3 units behind")
	produce(t, p, 1, "send "+writeFile(t, "again.jsonl", fmt.Sprintf(order, 1, 2)), `order "1" is already packed`)
	const anvil = `{"type":"order","order_id":"B8","items":[{"item_id":"anvil","size":9}]}`
	produce(t, p, 1, "send "+writeFile(t, "heavy.jsonl", anvil), "too_large, on line 1: order B8: ")
	p.Verify()
}

func TestWaitingCountsOnlyItsOwnRecords(t *testing.T) {
	p := newPipeline(t)
	p.Start().Stop()
	p.Send(pipeline.Item("acme", "a", 0.5), pipeline.Item("acme", "large", 2), pipeline.Flush("acme"))
	produce(t, p, 1, "flush --tenant acme --timeout 200ms", "no consumer answered within 200ms", "KAFKA_GROUP", "stowage watch")

	flush := startProducer(t, p, nil, "flush", "--tenant", "acme", "--wait")
	flush.Await("Sent ")
	p.Start()
	equal(t, "the exit status", flush.Wait(), 1)
	if _, summary, _ := strings.Cut(flush.Output(), "\n"); !strings.Contains(summary, "The flush did nothing") || strings.Contains(summary, "too_large") {
		t.Errorf("got\n%s", summary)
	}
	p.Verify()
}

// Of two flushes, only the first closes a bin. A file's share a timestamp. The later two are given another group, whose offsets cannot help.
func TestWaitingTellsACommandsBinsFromAnothers(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	produce(t, p, 1, "send "+writeFile(t, "twice.jsonl", `{"item_id":"a","size":0.5}
{"type":"flush"}
{"type":"flush"}
`), "Closed 1 bin (1 flush): bin 1.", "A flush did nothing, because no bin was open, on line 3.")

	p.Send(pipeline.Item("acme", "a", 0.5))
	p.Settle()
	p.Replicas()[0].Stop()
	var flushes []*teststack.Process
	for range 2 {
		cmd := exec.CommandContext(t.Context(), teststack.Binary(t, "producer"), "flush", "--tenant", "acme", "--wait")
		cmd.Env = append(p.Env(), "KAFKA_GROUP="+p.Topics.Items+"-other")
		flush := teststack.Start(t, cmd)
		flush.Await("Sent ")
		flushes = append(flushes, flush)
	}
	p.Start()
	equal(t, "the first flush's exit status", flushes[0].Wait(), 0)
	contains(t, "the first flush's output", flushes[0].Output(), "Closed 1 bin (1 flush): bin 1.")
	equal(t, "the second flush's exit status", flushes[1].Wait(), 1)
	contains(t, "the second flush's output", flushes[1].Output(), "The flush did nothing")
	contains(t, "the audit", p.MustRun("stowage", "audit").Stdout, "Acknowledged: 4 commands.")
	p.Verify()
}

func TestWaitingSaysOnlyWhatIsKnownBelowLevel3(t *testing.T) {
	const doubt = "does not say whose command"
	p := newPipeline(t, "PACK_CAPACITY=10", "PACK_ALGORITHM=best-fit")
	release := p.StartRelease(teststack.LastRelease)
	send := "send " + writeFile(t, "parcels.csv", parcels)
	produce(t, p, 0, send, "Placed 4 items in 3 bins.")
	produce(t, p, 1, "flush --group rome", "The flush did nothing")
	if says := produce(t, p, 0, "close --bin-id 1", "Closed 1 bin (1 manual): bin 1."); strings.Contains(says, doubt) {
		t.Errorf("got\n%s", says)
	}
	release.Stop()
	p.Start()
	produce(t, p, 1, "close --bin-id 1", "Rejected as unknown_bin")
	produce(t, p, 0, "flush --group berlin", "Closed 1 bin (1 flush): bin 2.", doubt)
	produce(t, p, 0, "configure --max-items 20", "The settings are in force.")
	contains(t, "find", p.MustRun("stowage", "find", "c").Stdout, "c is in bin 2 for berlin, which closed")
	p.MustRun("stowage", "upgrade", "--yes")
	if says := produce(t, p, 0, "flush", "Closed 1 bin (1 flush): bin 3."); strings.Contains(says, doubt) {
		t.Errorf("got\n%s", says)
	}
	contains(t, "the audit", p.MustRun("stowage", "audit").Stdout, "Acknowledged: 1 command.")
}

func TestACommandThatRetentionTookIsNotCalledDone(t *testing.T) {
	p := newPipeline(t)
	p.StartRelease(teststack.LastRelease).Stop()
	configure := startProducer(t, p, nil, "configure", "--tenant", unlucky, "--capacity", "20", "--wait")
	configure.Await("Sent ")
	deleteBefore(t, p, map[kafka.Partition]int64{{Topic: p.Topics.Items}: 1})
	startHalted(t, p)
	p.MustRun("stowage", "reset", "--partition", "0", "--yes")
	equal(t, "the exit status", configure.Wait(), 1)
	contains(t, "the output", configure.Output(), "No answer is left for 1 record")
}

func TestWaitingFollowsForwards(t *testing.T) {
	p := newPipeline(t)
	createTopic(t, p, p.Topics.Items, pipeline.Partitions, map[string]*string{"message.timestamp.type": new("LogAppendTime")})
	p.Start().Stop()
	const grown = pipeline.Partitions + 2
	_, err := p.Admin.UpdatePartitions(t.Context(), grown, p.Topics.Items)
	p.Must(err)
	p.Ends(p.Topics.Items)
	p.Start()
	tenant := pipeline.Tenants("tenant", grown)[grown-1]
	produce(t, p, 0, "send --tenant "+tenant+" "+writeFile(t, "one.csv", "id,weight\na,0.5\n"), "Placed 1 item in 1 bin.")
	produce(t, p, 0, "flush --tenant "+tenant, "Closed 1 bin (1 flush): bin 1.")
	equal(t, "the partition that the item was sent to", p.Placements()[0].Source.Partition, grown-1)
	equal(t, "the closing's source", *p.Closings()[0].Source, event.Source{Partition: grown - 1, Offset: 1})
	contains(t, "watch", p.MustRun("stowage", "watch", "--from-beginning", "--exit").Stdout, "flush, which closed 1 bin")
	contains(t, "the audit", p.MustRun("stowage", "audit").Stdout, "Acknowledged: 1 command.")
	p.Verify()
}

func startProducer(t *testing.T, p *pipeline.Pipeline, stdin *os.File, args ...string) *teststack.Process {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), teststack.Binary(t, "producer"), args...)
	if cmd.Env = p.Env(); stdin != nil {
		cmd.Stdin = stdin
	}
	return teststack.Start(t, cmd)
}

func TestAPipeIsSentAsItArrives(t *testing.T) {
	p := newPipeline(t)
	p.Start()
	placed := 0
	for _, test := range []struct {
		flag, says     string
		status, placed int
	}{
		{"--skip-invalid", "Placed 3 items", 0, 3},
		{"--flush", "Nothing from that line on was sent", 1, 2},
	} {
		stdin, pipe, err := os.Pipe()
		p.Must(err)
		producer := startProducer(t, p, stdin, "send", "-", "--wait", test.flag)
		write := func(text string) {
			_, err := io.WriteString(pipe, strings.ReplaceAll(text, "#", fmt.Sprint(placed)))
			p.Must(err)
		}
		write("id,weight\na#,0.5\n")
		p.AwaitCount(placed+1, p.Topics.Placements, "default")
		write("b#,0.25\nc#,heavy\nd#,0.25\n")
		p.AwaitCount(placed+test.placed, p.Topics.Placements, "default")
		if test.status == 0 { // the other must end with its pipe still open
			p.Must(pipe.Close())
		}
		equal(t, "the exit status", producer.Wait(), test.status)
		contains(t, "the output", producer.Output(), "line 4", test.says)
		placed += test.placed
		stdin.Close()
		pipe.Close()
	}
	p.Verify()
	equal(t, "the placed items", placedIDs(p), "a0 b0 d0 a3 b3")
}

func TestCommandsReachNamesWithDecomposedAccents(t *testing.T) {
	const composed, decomposed = "caf\u00e9", "cafe\u0301"
	p := newPipeline(t)
	p.Start()
	for _, id := range []string{"a", "b", decomposed} {
		p.Send(pipeline.Record(decomposed, `{"item_id":"%s","size":0.9,"group":"%s"}`, id, decomposed))
	}
	// Only the other client's spelling exists, so both reach it.
	produce(t, p, 0, "configure --max-items 5 --tenant "+composed, decomposed)
	contains(t, "find", p.MustRun("stowage", "find", "--tenant", composed, composed).Stdout, "is in bin 3")
	produce(t, p, 0, "cancel --tenant "+composed+" --item-id "+composed, "Bin 3 is now empty")
	produce(t, p, 0, "close --bin-id 1 --tenant "+decomposed, "Closed 1 bin")

	// Once both exist, each spelling reaches its own.
	produce(t, p, 0, "send --tenant "+decomposed+" "+writeFile(t, "one.csv", "id,weight\nown,0.5\n"))
	produce(t, p, 0, "flush --tenant "+decomposed+" --group "+composed, "bin 2.")
	produce(t, p, 0, "flush --tenant "+composed, "bin 1.")
	var closed []string
	for _, closing := range p.Closings() {
		if closing.Reason == event.Flush {
			closed = append(closed, closing.Tenant+"/"+closing.Items[0].ItemID)
		}
	}
	contains(t, "the flushed bins", fmt.Sprint(closed), decomposed+"/b", composed+"/own")
	p.Verify()
}

func TestDecomposedNamesStillReachWhatTheProducerComposed(t *testing.T) {
	const composed, decomposed = "Z\u00fcrich", "Zu\u0308rich"
	p := newPipeline(t)
	p.Start()
	produce(t, p, 0, "configure --capacity 10 --tenant "+decomposed, "as typed and with their accents composed")
	produce(t, p, 0, "send --tenant "+decomposed+" "+writeFile(t, "one.csv", "id,weight\na,5\n"), "Placed 1 item")
	produce(t, p, 1, "flush --exact --tenant "+decomposed, "The flush did nothing")
	if says := produce(t, p, 0, "flush --tenant "+decomposed, composed, "Closed 1 bin"); strings.Contains(says, decomposed) {
		t.Errorf("got\n%s", says)
	}
	p.Verify()
}
