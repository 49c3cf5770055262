package blocks

// sparseGrid holds a number for each point of a plane grid. It allocates
// them in pages, since a tile may be a few farms across many kilometres.
type sparseGrid struct {
	pages map[[2]int32]*page
	// recent saves most lookups in the map. A page's place in it is given by the low bits of its key.
	recent [recentSide * recentSide]keyedPage
}

// pageBits makes a page 32 by 32 points, or 4 KiB. Larger pages save map lookups, and waste more on empty land.
const pageBits = 5

const recentSide = 16

// page holds numbers plus one.
type page [1 << (2 * pageBits)]int32

type keyedPage struct {
	x, y int32
	*page
}

// slot returns where the number of x, y is kept, plus one. It holds 0 until the caller sets it.
func (g *sparseGrid) slot(x, y int32) *int32 {
	pageX, pageY := x>>pageBits, y>>pageBits
	p := &g.recent[pageY&(recentSide-1)*recentSide+pageX&(recentSide-1)]
	if p.x != pageX || p.y != pageY || p.page == nil {
		*p = keyedPage{x: pageX, y: pageY, page: g.pageAt(pageX, pageY)}
	}
	const mask = 1<<pageBits - 1
	return &p.page[y&mask<<pageBits|x&mask]
}

func (g *sparseGrid) pageAt(x, y int32) *page {
	key := [2]int32{x, y}
	if g.pages == nil {
		g.pages = map[[2]int32]*page{}
	}
	if g.pages[key] == nil {
		g.pages[key] = new(page)
	}
	return g.pages[key]
}

// find returns the number of x, y, if it has one.
func (g *sparseGrid) find(x, y int32) (int32, bool) {
	number := *g.slot(x, y)
	return number - 1, number != 0
}
