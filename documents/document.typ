// Draws what documents/pdf.py hands over as JSON. Nothing in the data is ever evaluated.
#let doc = json(bytes(sys.inputs.document))
#let noto = json(bytes(sys.inputs.fonts))

#let ink = rgb("#1c2530")
#let accent = rgb("#1f4e79")
#let alert = rgb("#a4262c")
#let quiet = rgb("#56616c")
#let hairline = 0.35pt + rgb("#cdd3d9")
#let highlight = rgb("#fdf0c4")
#let field = rgb("#e2f0d9")
#let small = 8.5pt

#set document(title: doc.identifier + ": " + doc.title, author: doc.issuer)
#set text(
  // DejaVu Sans has some Arabic, which is to be the last resort.
  font: ("Libertinus Serif", ..noto.filter(name => "Arabic" in name), "DejaVu Sans", ..noto),
  size: 10.5pt,
  fill: ink,
  lang: doc.language,
  number-type: "lining",
  // Ligatures and hyphenation would change the text that a reader copies or searches for.
  ligatures: false,
  hyphenate: false,
)
// The Arabic font would make its lines higher than the others.
#set text(top-edge: 0.66em) if noto.any(name => "Arabic" in name)
// Beside kana, Chinese characters take their Japanese forms.
#show: body => if "Noto Sans CJK SC" not in noto { body } else {
  show regex("\\p{Han}*[\\p{Hiragana}\\p{Katakana}][\\p{Han}\\p{Hiragana}\\p{Katakana}ー]*"): set text(font: "Noto Sans CJK JP")
  body
}
#set par(leading: 0.56em, spacing: 1em)
#set list(indent: 2pt, body-indent: 7pt, spacing: 0.7em, marker: text(fill: accent)[•])

// A very long word may break anywhere rather than run off the page.
#let plain(string) = if string.len() < 28 { string } else {
  show regex("[^\s]{28,}"): it => it.text.clusters().map(box).join()
  string
}

#let styled(span) = {
  let body = plain(span.text)
  if span.script == "sub" { body = sub(typographic: false, size: 0.72em, baseline: 0.2em, body) }
  if span.script == "super" { body = super(typographic: false, size: 0.72em, body) }
  if span.italic { body = text(style: "italic", body) }
  if span.bold { body = text(weight: "bold", body) }
  if span.link != "" { body = link(span.link, underline(text(fill: accent, body))) }
  body
}

#let words(value) = if type(value) == str { plain(value) } else {
  for span in value.spans {
    if type(span) == str { plain(span) } else if span.kind == "styled" { styled(span) } else {
      box({
        text(style: "italic", span.base)
        if span.sub != "" { sub(typographic: false, size: 0.72em, baseline: 0.2em, span.sub) }
        if span.power != "" { super(span.power) }
      })
    }
  }
}

#let formula(terms) = for term in terms {
  if type(term) == str {
    if term.clusters().len() == 1 { [#symbol(term)] } else { term }
  } else if term.kind == "symbol" {
    math.attach(
      if term.base.clusters().len() == 1 { symbol(term.base) } else { math.italic(term.base) },
      br: if term.sub != "" { math.upright(term.sub) },
      tr: if term.power != "" { term.power },
    )
  } else if term.kind == "fraction" {
    math.frac(formula(term.over), formula(term.under))
  } else if term.kind == "brackets" {
    $lr((#formula(term.terms)))$
  } else if term.kind == "power" {
    math.attach(formula(term.base), tr: formula(term.exponent))
  } else {
    math.sqrt(formula(term.terms))
  }
}

#let caption(item) = text(size: 9pt, {
  if item.label != "" { text(weight: "bold", fill: accent, item.label) + h(0.6em) }
  words(item.caption)
})

#let body-cell((string, mark, pad, style), highlight: "") = {
  if style == "blank" { return table.cell(fill: field, stroke: 1.5pt + white, box(height: 10pt)) }
  let body = if type(string) == str { plain(string + mark) } else { words(string) }
  if pad != "" { body += hide(pad) }
  if style == "alert" { body = text(fill: alert, weight: "bold", body) }
  if style == "quiet" { body = text(fill: quiet, body) }
  if highlight != "" { strong(body + " (" + highlight + ")") } else { body }
}

#let fixed-lines(lines) = text(font: "DejaVu Sans Mono", size: 6.8pt, top-edge: 5.9pt, {
  set par(leading: 4.5pt)
  for (string, style) in lines.join((("\n", ""),)) {
    if style == "alert" { text(fill: alert, weight: "bold", string) }
    else if style == "quiet" { text(fill: quiet, string) }
    else { string }
  }
})

#let table-lines(item) = for row in item.rows {
  if row.heading != "" {
    let body = text(fill: accent, weight: "bold", plain(row.heading))
    let cell = table.cell(colspan: item.columns.len(), align: left, body)
    ((cells: (cell,), tied: true, lit: false),)
  }
  if "lines" in row {
    let (span, inset) = (item.columns.len(), (right: -3pt))
    let cell = table.cell(colspan: span, align: left, inset: inset, fixed-lines(row.lines))
    ((cells: (cell,), tied: false, lit: false),)
    continue
  }
  let (first, ..rest) = row.cells
  let cells = (body-cell(first, highlight: row.highlight), ..rest.map(body-cell))
  if row.left > 0 {
    let body = text(fill: quiet, style: "italic", plain(row.remark))
    cells.push(table.cell(colspan: row.left, align: left, inset: (left: 9pt), body))
  }
  ((cells: cells, tied: row.tied, lit: row.highlight != ""),)
}

#let column-heads(item) = {
  let has-units = item.columns.any(column => column.unit != "")
  let groups = item.groups.map(((name, size)) => table.cell(
    colspan: size,
    align: center + bottom,
    inset: (left: 8pt, right: 0pt, bottom: 0pt),
    if name != "" {
      block(width: 100%, inset: (bottom: 3pt), stroke: (bottom: hairline), strong(plain(name)))
    },
  ))
  let heads = item.columns.map(column => {
    strong(words(column.heading))
    if has-units {
      linebreak()
      text(size: 8pt, fill: quiet, if column.unit == "" { hide("0") } else { plain(column.unit) })
    }
  })
  (groups, heads).filter(cells => cells.len() > 0)
}

// Typst has no widow control for tables. Cells that span rows, in a last column of no width,
// hold together the first rows, the last rows with the notes, and a row that is tied to the next.
#let tied(lines, last) = {
  let (i, n) = (0, lines.len())
  while i < n {
    let size = if n - i <= last { n - i } else if i == 0 { 3 } else { 1 }
    while i + size < n and lines.at(i + size - 1).tied { size += 1 }
    lines.at(i).cells + (table.cell(rowspan: size, breakable: false, inset: 0pt)[],)
    for line in lines.slice(i + 1, i + size) { line.cells }
    i += size
  }
}

#let draw-table(item) = {
  let (heads, lines) = (column-heads(item), table-lines(item))
  let ties = item.breakable and not item.long
  let (n, first) = (item.columns.len(), heads.len())
  let notes = if item.notes.len() > 0 {
    let body = text(size: small, fill: quiet, item.notes.map(words).join(" "))
    table.cell(colspan: n, align: left, inset: (x: 0pt, top: 5pt), body)
  }
  let end = first + lines.len()
  // Long notes must be free to run over a page.
  let ties-notes = ties and notes != none and item.short_notes
  if ties-notes {
    lines.last().tied = true
    lines.push((cells: (notes,), tied: false, lit: false))
  }
  let lit = (false,) * first + lines.map(line => line.lit) + (false,)
  let sides = item.columns.map(column => if column.numeric { right } else { left }) + (left,)
  let insets = (item.indents + (0,)).map(indent => (left: (3 + indent) * 1pt, right: 3pt, y: 3.2pt))
  block(sticky: true, below: 5pt, caption(item))
  set text(size: 9pt, number-width: "tabular")
  set par(leading: 0.42em)
  block(above: 5pt, table(
    columns: item.widths.map(width => width * 1fr) + if ties { (0pt,) },
    inset: insets,
    align: (x, y) => sides.at(x) + if y < first { bottom } else { top },
    stroke: (x, y) => if y > first { (top: hairline) },
    fill: (x, y) => if lit.at(y) { highlight },
    table.header(
      table.hline(stroke: 0.7pt + accent),
      ..for cells in heads { cells + if ties { (table.cell(inset: 0pt)[],) } },
      table.hline(stroke: 0.45pt + accent),
    ),
    ..if ties { tied(lines, if ties-notes { 4 } else { 3 }) } else { lines.map(line => line.cells).flatten() },
    table.hline(y: end, stroke: 0.7pt + accent),
    ..if notes != none and not ties-notes { (table.footer(repeat: false, notes),) },
  ))
}

#let draw-figure(item, width, caption-beside: false) = block(breakable: false, width: 100%, {
  set par(leading: 0.42em)
  grid(
    columns: if caption-beside { (auto, 1fr) } else { 1fr },
    column-gutter: 16pt,
    row-gutter: 5pt,
    align: horizon,
    image(bytes(item.svg), format: "svg", width: width * 1pt, alt: item.alt), caption(item),
  )
})

#let draw-facts(item) = {
  set par(leading: 0.48em)
  let has-long-name = item.items.any(fact => type(fact.name) == str and fact.name.len() > 24)
  block(above: 9pt, below: 10pt, breakable: item.items.any(fact => repr(fact).len() > 600), grid(
    columns: (if item.blank { 178pt } else if has-long-name { 132pt } else { 112pt }, 1fr),
    column-gutter: 8pt,
    row-gutter: if item.blank { 2pt } else { 6pt },
    align: if item.blank { horizon } else { top },
    ..for fact in item.items {
      (
        text(fill: quiet, words(fact.name)),
        if item.blank { rect(width: 100%, height: 16pt, fill: field) } else { words(fact.value) },
      )
    },
  ))
}

#let draw(blocks, level) = for (i, item) in blocks.enumerate() {
  let next = blocks.at(i + 1, default: (kind: none)).kind
  if item.kind == "section" {
    let body = {
      heading(level: level, numbering: (..) => item.label, plain(item.title))
      draw(item.blocks, level + 1)
    }
    // A short appendix stays in one piece; it needs no page of its own to do so.
    if item.appendix {
      layout(size => block(
        width: 100%,
        breakable: measure(body, width: size.width).height > 480pt,
        inset: (top: 10pt),
        body,
      ))
    } else { body }
  } else if item.kind == "paragraph" {
    // A short paragraph that leads in to something stays with it.
    let leads = next in ("equation", "pair", "table", "figure") and repr(item.text).len() < 1500
    block(sticky: leads, par(words(item.text)))
  } else if item.kind == "bullets" {
    list(..item.items.map(words))
  } else if item.kind == "listing" {
    let items = item.items.map(blocks => {
      set block(spacing: 0.7em)
      [#draw(blocks, level)]
    })
    if item.start == none { list(..items) } else {
      enum(start: item.start, indent: 2pt, body-indent: 6pt, spacing: 0.7em, ..items)
    }
  } else if item.kind == "facts" {
    draw-facts(item)
  } else if item.kind == "equation" {
    block(above: 8pt, below: 8pt, breakable: false, sticky: next == "equation", grid(
      columns: (28pt, 1fr, auto),
      align: horizon,
      [],
      {
        show math.equation: set align(left)
        math.equation(block: true, alt: item.alt, formula(item.terms))
      },
      item.label,
    ))
  } else if item.kind == "table" {
    block(above: 11pt, below: 11pt, width: 100%, breakable: item.breakable, draw-table(item))
  } else if item.kind == "figure" {
    block(above: 9pt, below: 11pt, draw-figure(item, item.width, caption-beside: item.width < 300))
  } else if item.kind == "pair" {
    block(above: 10pt, below: 11pt, breakable: item.table.breakable, grid(
      columns: (1fr, item.width * 1pt),
      column-gutter: 12pt,
      draw-table(item.table), draw-figure(item.figure, item.width),
    ))
  } else if item.kind == "label" {
    let frame = (paint: quiet, thickness: 0.6pt, dash: "dashed")
    block(width: 425pt, above: 14pt, inset: 18pt, stroke: frame, breakable: false, {
      set text(font: "DejaVu Sans", size: 9pt, fill: black)
      block(below: 10pt, plain(item.title))
      text(size: if item.lines.len() > 12 { 9pt } else { 16pt }, weight: "bold", item.lines.map(plain).join(linebreak()))
      block(width: 100%, above: 14pt, inset: (top: 10pt), stroke: (top: 0.5pt), item.notes.map(plain).join(linebreak()))
    })
  } else if item.kind == "note" {
    let colour = if item.warning { alert } else { accent }
    block(
      width: 100%,
      above: 11pt,
      below: 11pt,
      inset: (x: 10pt, y: 8pt),
      fill: colour.lighten(95%),
      stroke: (left: 1.5pt + colour),
      {
        set text(size: 9.5pt)
        block(sticky: true, below: 6pt, text(weight: "bold", fill: colour, plain(item.title)))
        draw(item.blocks, level)
      },
    )
  }
}

#show heading: it => {
  let top = it.level == 1
  set text(size: if top { 12.5pt } else { 10.5pt }, weight: "bold", fill: accent)
  block(above: if top { 17pt } else { 13pt }, below: 7.5pt, sticky: true, {
    box(inset: (right: 8pt), (it.numbering)())
    it.body
  })
}

#let stamp = if doc.stamp != "" {
  box(stroke: 0.7pt + alert, inset: (x: 5pt), outset: (y: 3pt), text(
    fill: alert,
    weight: "bold",
    doc.stamp,
  ))
}

#let clipped(string, most) = {
  let characters = string.replace("\n", " ").clusters()
  if characters.len() <= most { characters.join() } else { characters.slice(0, most).join() + "…" }
}

#set page(
  paper: "a4",
  margin: (x: 51pt, top: 66pt, bottom: 60pt),
  header: context {
    set text(size: small, fill: quiet)
    let first = counter(page).get().first() == 1
    grid(
      columns: (1fr, auto, auto),
      column-gutter: 10pt,
      if not first { clipped(doc.title, 70) }, stamp, doc.identifier,
    )
  },
  footer: context {
    set text(size: small, fill: quiet)
    block(width: 100%, stroke: (top: hairline), inset: (top: 6pt), grid(
      columns: (1fr, auto),
      column-gutter: 10pt,
      (clipped(doc.issuer, 50), doc.identifier, doc.date).join(" · "),
      doc
        .page_of
        .replace("%(page)s", str(counter(page).get().first()))
        .replace("%(pages)s", str(counter(page).final().first())),
    ))
  },
)

#let emblem(png) = {
  let draw(..size) = image(bytes(png), format: "png", alt: doc.issuer, ..size)
  context if measure(draw(height: 46pt)).width > 150pt { draw(width: 150pt) } else {
    draw(height: 46pt)
  }
}

#let emblems = (doc.logo, doc.mark).filter(png => png.len() > 0).map(emblem)
#let logo = if emblems.len() > 0 { stack(dir: ltr, spacing: 10pt, ..emblems) }

#block(width: 100%, stroke: (bottom: 1pt + accent), inset: (bottom: 9pt), grid(
  columns: (1fr, auto),
  column-gutter: if logo == none { 0pt } else { 16pt },
  align: horizon,
  {
    block(below: 7pt, text(size: 14pt, weight: "bold", fill: accent, plain(doc.issuer)))
    text(size: 9pt, fill: quiet, doc.issuer_lines.map(plain).join(linebreak()))
  },
  logo,
))
#block(above: 26pt, below: 11pt, text(size: 12pt, fill: quiet, doc.subtitle))
#block(above: 0pt, below: 20pt, par(leading: 0.4em, text(size: 24pt, weight: "bold", plain(doc.title))))

#draw(doc.front, 1)

#if doc.sections.len() > 3 {
  block(above: 17pt, breakable: false, {
    block(below: 8pt, text(size: 12.5pt, weight: "bold", fill: accent, doc.contents))
    set text(size: 9.5pt)
    // The entries have their size before any page is known. Otherwise all that follows would move
    // in the second pass, and Typst would keep two layouts of it in memory.
    let listed = (doc.front + doc.sections).filter(item => item.kind == "section")
    listed += doc.annexes.map(annex => (label: "", title: annex.label + ": " + clipped(annex.title, 60)))
    let entries = listed.enumerate().map(((i, item)) => context {
      let found = query(heading.where(level: 1)).at(i, default: none)
      let entry = grid(columns: (17pt, 1fr), item.label, {
        plain(item.title)
        box(width: 1fr, inset: (x: 4pt), text(fill: quiet, repeat(gap: 2.5pt)[.]))
        if found == none { "0" } else { str(found.location().page()) }
      })
      if found == none { entry } else { link(found.location(), entry) }
    })
    let half = calc.ceil(entries.len() / 2)
    grid(
      columns: (1fr, 1fr),
      column-gutter: 28pt,
      ..(entries.slice(0, half), entries.slice(half)).map(part => stack(spacing: 6pt, ..part)),
    )
  })
}

#draw(doc.sections, 1)

// Even an empty block would open a new page after a full one.
#let ending = if doc.colophon != "" or doc.end_mark != "" { block(above: 16pt, width: 100%, breakable: false, {
  set text(size: 9pt, fill: quiet)
  if doc.colophon != "" { block(below: 12pt, doc.colophon) }
  if doc.end_mark != "" {
    let rule = line(length: 100%, stroke: 0.5pt + accent)
    grid(columns: (1fr, auto, 1fr), column-gutter: 8pt, align: horizon, rule, doc.end_mark, rule)
  }
}) }

#if doc.annexes.len() == 0 { ending }

// Each page gets a placeholder of one pixel, all different, for documents/annexes to replace.
#for (a, annex) in doc.annexes.enumerate() {
  for (p, (width, height)) in annex.sizes.enumerate() {
    let title = if p == 0 { heading(level: 1, numbering: (..) => annex.label, plain(annex.title.replace("\n", " "))) }
    let is-last = a + 1 == doc.annexes.len() and p + 1 == annex.sizes.len()
    let pixel = (encoding: "rgb8", width: 1, height: 1)
    page(flipped: width > height and width > 493, {
      if p == 0 { title } else { block(below: 7.5pt, text(size: 9pt, fill: quiet, annex.label + ": " + clipped(annex.title, 80))) }
      block(above: 0pt, width: 100%, height: 1fr, layout(room => {
        let scale = calc.min(1pt, room.width / width, (room.height - 1pt) / height)
        let size = (width: scale * width, height: scale * height, fit: "stretch")
        align(center, box(stroke: hairline, outset: 0.3pt, image(bytes((a, p, 0)), format: pixel, alt: annex.title, ..size)))
      }))
      if is-last { ending }
    })
  }
}
