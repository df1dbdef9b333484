package recent

// batch holds events on their way to Redis, within the bounds that apply there.
type batch struct {
	closings   buffer[Closing]
	orders     buffer[Order]
	rejections buffer[Rejection]
	sources    sourceOffsets // of all the rejections that were added, kept or not
}

func (b *batch) empty() bool {
	return b.closings.used == 0 && b.orders.used == 0 && b.rejections.used == 0
}

// moveTo adds the events to a batch of earlier ones, and leaves b empty.
func (b *batch) moveTo(earlier *batch) {
	for tenant, closings := range b.closings.all {
		earlier.closings.of(tenant).addAll(closings)
	}
	for tenant, orders := range b.orders.all {
		earlier.orders.of(tenant).addAll(orders)
	}
	for tenant, rejections := range b.rejections.all {
		earlier.rejections.of(tenant).addAll(rejections)
	}
	earlier.sources.raiseAll(b.sources)
	b.clear()
}

func (b *batch) clear() {
	b.closings.clear()
	b.orders.clear()
	b.rejections.clear()
	clear(b.sources)
}

// sourceOffsets holds, for each partition of the items topic, the offset after the last record that was
// rejected. A partition answers each source's records in order, so a rejection below that is a replayed one.
type sourceOffsets map[int32]int64

func (s *sourceOffsets) raise(partition int32, next int64) {
	if *s == nil {
		*s = sourceOffsets{}
	}
	(*s)[partition] = max((*s)[partition], next)
}

func (s *sourceOffsets) raiseAll(other sourceOffsets) {
	for partition, next := range other {
		s.raise(partition, next)
	}
}

// buffer holds the last MaxEvents events of each of MaxTenants tenants. It reuses its
// memory, so it allocates only when it holds more tenants than it ever has.
type buffer[E any] struct {
	byTenant map[string]*ring[E]
	rings    []*ring[E]
	used     int // how many times a ring has been given to a tenant
}

// of returns a tenant's ring. If all are in use, a new tenant takes that of the tenant that came first.
func (b *buffer[E]) of(tenant string) *ring[E] {
	if r := b.byTenant[tenant]; r != nil {
		return r
	}
	if b.byTenant == nil {
		b.byTenant = map[string]*ring[E]{}
	}
	if b.used%MaxTenants == len(b.rings) {
		b.rings = append(b.rings, new(ring[E]))
	}
	r := b.rings[b.used%MaxTenants]
	if b.used >= MaxTenants {
		delete(b.byTenant, r.tenant)
	}
	b.used++
	r.tenant, r.added, b.byTenant[tenant] = tenant, 0, r
	return r
}

// all yields the tenants in the order in which they came.
func (b *buffer[E]) all(yield func(string, *ring[E]) bool) {
	for i := max(b.used-MaxTenants, 0); i < b.used; i++ {
		if r := b.rings[i%MaxTenants]; !yield(r.tenant, r) {
			return
		}
	}
}

func (b *buffer[E]) clear() {
	clear(b.byTenant)
	b.used = 0
}

// ring holds a tenant's last MaxEvents events.
type ring[E any] struct {
	tenant string
	added  int
	events [MaxEvents]E
}

func (r *ring[E]) add(e E) {
	r.events[r.added%MaxEvents] = e
	r.added++
}

func (r *ring[E]) addAll(later *ring[E]) {
	for e := range later.all {
		r.add(e)
	}
}

// all yields the events, oldest first.
func (r *ring[E]) all(yield func(E) bool) {
	for i := max(r.added-MaxEvents, 0); i < r.added; i++ {
		if !yield(r.events[i%MaxEvents]) {
			return
		}
	}
}
