// Package event holds what travels on Stowage's topics: the records that clients
// send, the events that they read, and the exact decimals in both.
//
// A producer marshals an [Item] with encoding/json. A subscriber gives each value
// to [Parse]. The package does no I/O and reads no clock.
package event

const (
	// MaxValueBytes is the size of the largest record value that is read, but for an order's.
	MaxValueBytes = 64 << 10
	// MaxNameBytes is the size of the longest tenant, item id, group or name of a bin type.
	MaxNameBytes = 128
)

// AcknowledgeHeader is the Kafka header with which a configure, a flush or a close asks for
// an [Acknowledged] event. Any value will do that is not empty.
const AcknowledgeHeader = "stowage-acknowledge"

// Message is one Kafka record. A null key or value is empty.
type Message struct {
	Partition int32
	Offset    int64
	Time      Time
	Key       string
	Value     string
	Headers   []Header

	Translation *Translation // nil unless the key or the value is Avro or Protobuf
}

// Header is one header of a Kafka record.
type Header struct{ Key, Value string }

// Header returns the value of the last header with that key, or "".
func (m *Message) Header(key string) string {
	value := ""
	for _, h := range m.Headers {
		if h.Key == key {
			value = h.Value
		}
	}
	return value
}

// Home returns the partition that packs a tenant's items. It is the one that the
// Java client picks for the tenant's name as a key.
func Home(tenant string, partitions int32) int32 {
	return int32(murmur2(tenant)&0x7fffffff) % partitions
}

// murmur2 is MurmurHash2 with Kafka's seed.
func murmur2(key string) uint32 {
	const seed, mix = 0x9747b28c, 0x5bd1e995
	hash := seed ^ uint32(len(key))
	for ; len(key) >= 4; key = key[4:] {
		word := (uint32(key[0]) | uint32(key[1])<<8 | uint32(key[2])<<16 | uint32(key[3])<<24) * mix
		hash = hash*mix ^ (word^word>>24)*mix
	}
	if key != "" {
		for i := range len(key) {
			hash ^= uint32(key[i]) << (8 * i)
		}
		hash *= mix
	}
	hash = (hash ^ hash>>13) * mix
	return hash ^ hash>>15
}
