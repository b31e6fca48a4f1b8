"""Users' PDFs and pictures as pages of a document.

An upload is redrawn once as a plain PDF, each page of which is a single picture or drawing. Typst
leaves a one-pixel placeholder for each, and they are put in afterwards: Typst would hold every
picture decoded in memory, and refuses another PDF's pages in PDF/A.
"""
