// This example sends three parcels to Stowage, and prints the bin that each goes to.
package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/stowage/stowage/event"
)

const tenant = "example-go"

var (
	brokers = strings.Split(cmp.Or(os.Getenv("KAFKA_BROKERS"), "localhost:9092"), ",")
	prefix  = cmp.Or(os.Getenv("TOPIC_PREFIX"), "stowage")
)

func main() {
	order := rand.Text()[:8] // an id that was placed before is rejected as a duplicate
	items := []event.Item{
		{Tenant: tenant, ItemID: order + "-1", Size: event.Unit * 60 / 100},
		{Tenant: tenant, ItemID: order + "-2", Size: event.Unit * 35 / 100},
		{Tenant: tenant, ItemID: order + "-3", Size: event.Unit * 70 / 100},
	}
	if err := send(context.Background(), items); err != nil {
		log.Fatal(err)
	}
	if err := subscribe(context.Background(), items); err != nil {
		log.Fatal(err)
	}
}

// send produces the items. Any partitioner will do, but Java's saves a hop.
func send(ctx context.Context, items []event.Item) error {
	writer := kafka.Writer{
		Addr: kafka.TCP(brokers...), Topic: prefix + ".items",
		Balancer: kafka.Murmur2Balancer{}, RequiredAcks: kafka.RequireAll, BatchTimeout: time.Millisecond,
	}
	var messages []kafka.Message
	for _, item := range items {
		value, err := json.Marshal(item)
		if err != nil {
			return err
		}
		messages = append(messages, kafka.Message{Key: []byte(item.Tenant), Value: value})
	}
	return errors.Join(writer.WriteMessages(ctx, messages...), writer.Close())
}

// subscribe prints the answer to each item: its placement, or why it was rejected.
func subscribe(ctx context.Context, items []event.Item) error {
	reader := kafka.NewReader(kafka.ReaderConfig{
		Brokers: brokers, GroupID: tenant, MaxWait: time.Second,
		GroupTopics: []string{prefix + ".placements", prefix + ".rejected"},
	})
	waiting := map[string]bool{}
	for _, item := range items {
		waiting[item.ItemID] = true
	}
	sent := maps.Clone(waiting)
	for len(waiting) > 0 {
		message, err := reader.ReadMessage(ctx)
		if err != nil {
			return err
		}
		// kafka-go hands on the transaction marker that `stowage reset` writes, which other clients hide.
		if !bytes.HasPrefix(message.Value, []byte("{")) {
			continue
		}
		answer, _ := event.Parse(message.Value) // nil for a type that a later release adds
		switch answer := answer.(type) {
		case *event.Cancelled: // it comes on the placements topic too
			if sent[answer.ItemID] {
				fmt.Printf("%s is taken out of bin %d\n", answer.ItemID, answer.BinID)
			}
		case *event.Placement:
			if waiting[answer.ItemID] {
				fmt.Printf("%s goes to bin %d\n", answer.ItemID, answer.BinID)
				delete(waiting, answer.ItemID)
			}
		case *event.Rejected:
			if waiting[answer.ItemID] {
				fmt.Printf("%s is rejected: %s\n", answer.ItemID, answer.Message)
				delete(waiting, answer.ItemID)
			}
		case *event.Acknowledged, *event.OrderPacked: // they answer commands and orders, and this example sends none
		case *event.BinClosed: // it comes on a topic that this example does not read
		}
	}
	return reader.Close()
}
