//! How many dimensions a value has.

use crate::*;

impl Routine {
    /// The number of dimensions of the value; 0 for a scalar.
    pub fn rank(&self, expr: &Expr) -> usize {
        match &expr.kind {
            ExprKind::Ref(place) => self.place_rank(place),
            ExprKind::Unary(_, operand) | ExprKind::Paren(operand) => self.rank(operand),
            ExprKind::Binary(_, left, right) => self.rank(left).max(self.rank(right)),
            ExprKind::Intrinsic(call) => self.intrinsic_rank(call),
            ExprKind::ArrayConstructor(_) => 1,
            _ => 0,
        }
    }

    pub fn place_rank(&self, place: &Place) -> usize {
        if place.subscripts.is_empty() {
            return self[place.symbol].dims.len();
        }
        let spans = |subscript: &&Subscript| match subscript {
            Subscript::Index(index) => self.rank(index) > 0,
            Subscript::Section(_) => true,
        };
        place.subscripts.iter().filter(spans).count()
    }

    fn intrinsic_rank(&self, call: &IntrinsicCall) -> usize {
        use Intrinsic::*;
        let rank_of = |position: usize| call.args.get(position).map_or(0, |arg| self.rank(arg));
        let has_dim = call.named("dim").is_some();
        let reduced = || if has_dim { rank_of(0).saturating_sub(1) } else { 0 };
        match (call.function, call.spelling.as_deref().unwrap_or("")) {
            (Sum | Product | Maxval | Minval | Norm2, _) => reduced(),
            (Other, "all" | "any" | "count" | "iall" | "iany" | "iparity" | "parity") => reduced(),
            (Other, "maxloc" | "minloc" | "findloc") if has_dim => reduced(),
            (Other, "maxloc" | "minloc" | "findloc" | "pack") => 1,
            (Other, "cshift" | "eoshift") => rank_of(0),
            (Other, "unpack") => rank_of(1),
            (Other, "spread") => rank_of(0) + 1,
            (Other, "transfer") => usize::from(rank_of(1) > 0 || call.named("size").is_some()),
            (Other, "reshape") => call.args.get(1).and_then(|shape| self.vector_size(shape)).unwrap_or(1),
            (Other, "etime" | "dtime" | "loc" | "stat" | "lstat" | "fstat") | (DotProduct, _) => 0,
            (Inquiry, "shape") => 1,
            (Inquiry, "lbound" | "ubound") => usize::from(!has_dim && call.args.len() < 2),
            (Inquiry, _) => 0,
            (Matmul, _) => (rank_of(0) + rank_of(1)).saturating_sub(2),
            _ => call.args.iter().map(|arg| self.rank(arg)).max().unwrap_or(0),
        }
    }

    pub(crate) fn vector_size(&self, vector: &Expr) -> Option<usize> {
        match &vector.kind {
            ExprKind::ArrayConstructor(items) => {
                let is_scalar = |item: &ListItem| matches!(item, ListItem::Value(value) if self.rank(value) == 0);
                items.iter().all(is_scalar).then_some(items.len())
            }
            ExprKind::Ref(place) if place.subscripts.is_empty() => {
                usize::try_from(self.element_count(place.symbol)?).ok()
            }
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Inquiry => Some(self.rank(call.args.first()?)),
            _ => None,
        }
    }
}
