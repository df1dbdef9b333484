package event

// Container is what one bin holds, and what it costs. Events give a bin's limits from its container.
type Container struct {
	Capacity  Quantity
	MaxVolume Quantity // 0 is no limit
	Sides     *Sides   // the inside; nil unless the items have positions

	// A container that is one of the tenant's bin_types from the start has that type's name and cost.
	Type string
	Cost Quantity
}

// LimitsVolume reports whether the container has a max_volume or sides.
func (c *Container) LimitsVolume() bool { return c.MaxVolume > 0 || c.Sides != nil }

// Container returns the container in which the tenant's streamed items are packed.
func (s *Settings) Container() *Container {
	return &Container{Capacity: s.Capacity, MaxVolume: s.MaxVolume, Sides: s.BinSides()}
}
