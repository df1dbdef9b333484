package cache

import (
	"context"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"
)

// A snapshot is a hash: its mark, its checksum, and its bytes in the fields 0, 1, 2 and so on.
const (
	snapshotKey   = "snapshot"
	checksumField = "crc32c"
	chunkBytes    = 1 << 20 // the least that Redis's proto-max-bulk-len can be
)

func checksum(snapshot []byte) string {
	return strconv.FormatUint(uint64(crc32.Checksum(snapshot, crc32.MakeTable(crc32.Castagnoli))), 16)
}

// Store replaces the partition's snapshot, unless the stored one is newer.
func (c *Cache) Store(ctx context.Context, partition int32, mark Mark, snapshot []byte) error {
	key := c.key(partition, snapshotKey)
	err := c.swap(ctx, key, mark, func(tx *redis.Tx, _ Mark) error {
		return transact(ctx, tx, func(p redis.Pipeliner) {
			p.Del(ctx, key)
			p.HSet(ctx, key, markField, mark.text(), checksumField, checksum(snapshot))
			for number, chunk := range slices.Collect(slices.Chunk(snapshot, chunkBytes)) {
				p.HSet(ctx, key, number, chunk)
			}
			p.PExpire(ctx, key, lifetime)
		})
	})
	if err != nil {
		return fmt.Errorf("store partition %d's snapshot in Redis: %w", partition, err)
	}
	return nil
}

// Load returns the partition's snapshot, or nil if the pipeline has none. It reports a
// damaged one as an error and deletes it, so that its mark cannot keep a good one out.
func (c *Cache) Load(ctx context.Context, partition int32, pipeline string) ([]byte, error) {
	key := c.key(partition, snapshotKey)
	reply := c.client.HGetAll(ctx, key)
	if err := failure(reply); err != nil {
		return nil, fmt.Errorf("load partition %d's snapshot from Redis: %w", partition, err)
	}
	fields := reply.Val()
	if parseMark(fields[markField]).Pipeline != pipeline {
		return nil, nil
	}
	size := 0
	for _, value := range fields {
		size += len(value)
	}
	snapshot := make([]byte, 0, size)
	for number := range len(fields) {
		snapshot = append(snapshot, fields[strconv.Itoa(number)]...)
	}
	if checksum(snapshot) != fields[checksumField] {
		c.client.Del(ctx, key) // if this fails, a later Store still replaces it
		return nil, fmt.Errorf("partition %d's snapshot in Redis is damaged: its checksum is wrong", partition)
	}
	return snapshot, nil
}
