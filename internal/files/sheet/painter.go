package sheet

import "slices"

// painter applies a sheet's merges and links to its rows, as they are read from the top
// down.
type painter struct {
	ahead  overlay
	links  []patch // those that reach the present row
	merges []merge // likewise
}

// merge is a merged area, with the cell that it shows.
type merge struct {
	area
	shown Cell
}

func newPainter(o overlay) *painter { return &painter{ahead: o} }

// paint gives cells their links, and copies a merged cell into the further rows that it
// spans. It is called only for rows with content, so a merge or a link alone makes no row.
func (p *painter) paint(row *Row) {
	p.advance(row.Number)
	for _, link := range p.links {
		i, _ := row.find(link.first.column)
		for ; i < len(row.Cells) && row.Cells[i].Column <= link.last.column; i++ {
			if row.Cells[i].Link == "" {
				row.Cells[i].Link = link.link
			}
		}
	}
	for m, merge := range p.merges {
		if merge.first.row == row.Number {
			p.merges[m].shown = row.Cell(merge.first.column)
			continue
		}
		if i, taken := row.find(merge.first.column); !taken && !merge.shown.Empty() {
			row.Cells = slices.Insert(row.Cells, i, merge.shown)
		}
	}
}

func (p *painter) advance(number int) {
	for len(p.ahead) > 0 && p.ahead[0].first.row <= number {
		if next := p.ahead[0]; next.link != "" {
			p.links = append(p.links, next)
		} else {
			p.merges = append(p.merges, merge{area: next.area})
		}
		p.ahead = p.ahead[1:]
	}
	p.links = slices.DeleteFunc(p.links, func(link patch) bool { return link.last.row < number })
	p.merges = slices.DeleteFunc(p.merges, func(m merge) bool { return m.last.row < number })
}

// open returns how many areas reach the present row.
func (p *painter) open() int { return len(p.links) + len(p.merges) }
