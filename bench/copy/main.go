// Command copy is the benchmark's limit: it writes each record of one topic to the same
// partition of another, with acks=all, and does nothing else.
package main

import (
	"context"
	"runtime/debug"
	"strings"
	"time"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/kafka"
)

type options struct {
	Broker  string `arg:"" help:"host:port"`
	From    string `arg:"" help:"The topic to read."`
	To      string `arg:"" help:"The topic to write."`
	Width   int    `help:"Pad each value with spaces to this many bytes."`
	Linger  bool   `help:"Space the fetches out under load, as the consumer does."`
	KafkaGo bool   `help:"Read with kafka-go's transport and record decoder, in place of Stowage's."`
}

// A source calls add for each of a partition's next records.
type source func(ctx context.Context, add func(key string, value []byte)) error

func main() {
	cli.Program{Name: "copy", Grammar: new(options), About: "Copy a topic until stopped.\n\n  copy localhost:9092 in out"}.Main()
}

func (o *options) Run(ctx context.Context) error {
	// With next to no live heap, the collector would otherwise run all the time.
	debug.SetGCPercent(800)
	client := kafka.New(kafka.Config{Brokers: []string{o.Broker}, Linger: o.Linger})
	defer client.Close()
	count, err := client.Partitions(ctx, o.From)
	if err != nil {
		return err
	}
	failed := make(chan error)
	for p := range count {
		read := follow(client, kafka.Partition{Topic: o.From, Index: p})
		if o.KafkaGo {
			read = fetchWithKafkaGo(o.Broker, o.From, p)
		}
		// Two batches take turns: one fills while the other is on its way.
		empty, filled := make(chan *kafka.Batch, 2), make(chan *kafka.Batch, 2)
		empty <- new(kafka.Batch)
		empty <- new(kafka.Batch)
		go func() { failed <- o.fill(ctx, read, empty, filled) }()
		go func() { failed <- publish(ctx, client, kafka.Partition{Topic: o.To, Index: p}, filled, empty) }()
	}
	return <-failed
}

func follow(client *kafka.Client, partition kafka.Partition) source {
	reader := client.Follow(partition, 0)
	var value []byte
	return func(ctx context.Context, add func(string, []byte)) error {
		chunk, err := reader.Read(ctx, time.Minute)
		for i := range chunk.Records {
			value = append(value[:0], chunk.Records[i].Value...)
			add(chunk.Records[i].Key, value)
		}
		return err
	}
}

func (o *options) fill(ctx context.Context, read source, empty <-chan *kafka.Batch, filled chan<- *kafka.Batch) error {
	padding, padded := strings.Repeat(" ", o.Width), []byte(nil)
	batch := <-empty
	turn := func() {
		filled <- batch
		batch = <-empty
	}
	add := func(key string, value []byte) {
		if len(value) < o.Width {
			padded = append(append(padded[:0], value...), padding[len(value):]...)
			value = padded
		}
		if batch.Size()+len(key)+len(value) > kafka.MaxBatchBytes-100 {
			turn()
		}
		batch.Add(key, value)
	}
	for {
		if err := read(ctx, add); err != nil {
			return err
		}
		if batch.Len() > 0 {
			turn()
		}
	}
}

func publish(ctx context.Context, client *kafka.Client, to kafka.Partition, filled <-chan *kafka.Batch, empty chan<- *kafka.Batch) error {
	for batch := range filled {
		batch.Seal(kafka.NoProducer, time.Now())
		writes := []kafka.Write{{Partition: to, Batch: batch}}
		if client.Append(ctx, writes); writes[0].Err != nil {
			return writes[0].Err
		}
		batch.Reset()
		empty <- batch
	}
	return nil
}
