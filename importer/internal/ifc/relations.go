package ifc

// relations holds what other entities say of each entity.
type relations struct {
	parent       map[id]value   // what it is a part of, or is contained in
	openings     map[id][]value // that void it
	propertySets map[id][]value
	typeOf       map[id]value
	material     map[id]value
	styles       map[id]value // the list of a representation item, or a material's representations
}

func findRelations(f *file) relations {
	r := relations{
		parent:       map[id]value{},
		openings:     map[id][]value{},
		propertySets: map[id][]value{},
		typeOf:       map[id]value{},
		material:     map[id]value{},
		styles:       map[id]value{},
	}
	assign := func(to map[id]value, related, relating value) {
		for _, ref := range related.list {
			to[ref.ref] = relating
		}
	}
	for _, a := range f.all("IFCRELCONTAINEDINSPATIALSTRUCTURE") {
		assign(r.parent, a.at(4), a.at(5))
	}
	for _, a := range f.all("IFCRELAGGREGATES") {
		assign(r.parent, a.at(5), a.at(4))
	}
	for _, a := range f.all("IFCRELDEFINESBYTYPE") {
		assign(r.typeOf, a.at(4), a.at(5))
	}
	for _, a := range f.all("IFCRELASSOCIATESMATERIAL") {
		assign(r.material, a.at(4), a.at(5))
	}
	for _, a := range f.all("IFCRELVOIDSELEMENT") {
		r.openings[a.at(4).ref] = append(r.openings[a.at(4).ref], a.at(5))
	}
	for _, a := range f.all("IFCRELDEFINESBYPROPERTIES") {
		for _, ref := range a.at(4).list {
			r.propertySets[ref.ref] = append(r.propertySets[ref.ref], a.at(5))
		}
	}
	for _, a := range f.all("IFCSTYLEDITEM") {
		r.styles[a.at(0).ref] = a.at(1)
	}
	for _, a := range f.all("IFCMATERIALDEFINITIONREPRESENTATION") {
		r.styles[a.at(3).ref] = a.at(2)
	}
	delete(r.styles, 0) // a material's styled items name no item
	return r
}
