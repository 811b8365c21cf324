import Bytes

data Peano = Z | S Peano

equal :: Peano -> Peano -> Bool
equal Z Z = True
equal (S p) (S q) = equal p q
equal _ _ = False

nth :: Peano -> [a] -> a
nth Z (h : _) = h
nth (S p) (_ : t) = nth p t

data Type = Arrow Type Type | Unknown Peano

type Known = [(Peano, Type)]

find :: Peano -> Known -> Maybe Type
find _ [] = Nothing
find n ((m, t) : rest) = if equal n m then Just t else find n rest

resolve :: Known -> Type -> Type
resolve known t@(Unknown n) = maybe t (resolve known) (find n known)
resolve _ t = t

occurs :: Known -> Peano -> Type -> Bool
occurs known n t = case resolve known t of
  Arrow a b -> occurs known n a || occurs known n b
  Unknown m -> equal n m

unify :: Type -> Type -> Known -> Maybe Known
unify s t known = case (resolve known s, resolve known t) of
  (Arrow a b, Arrow c d) -> unify a c known >>= unify b d
  (s'@(Arrow _ _), Unknown m) -> assume m s'
  (Unknown n, t'@(Arrow _ _)) -> assume n t'
  (Unknown n, t'@(Unknown m)) -> Just (if equal n m then known else (n, t') : known)
  where
    assume n arrow = if occurs known n arrow then Nothing else Just ((n, arrow) : known)

data Term = Var Peano | Abs Term | App Term Term

check :: [Type] -> Term -> Type -> Peano -> Known -> Maybe (Peano, Known)
check scope term t fresh known = case term of
  Var n -> (,) fresh <$> unify (nth n scope) t known
  Abs body -> unify t (Arrow a b) known >>= check (a : scope) body b (S (S fresh))
  App f x -> check scope f (Arrow a t) (S fresh) known >>= \(later, more) -> check scope x a later more
  where
    a = Unknown fresh
    b = Unknown (S fresh)

parse :: [Byte] -> (Term, [Byte])
parse ((_ : O : _ : O : _) : rest) = case parse rest of (f, more) -> case parse more of (x, end) -> (App f x, end)
parse ((_ : O : _ : I : low) : rest) = (Var (foldl digit Z low), rest)
  where
    digit n bit = if bit == O then double n else S (double n)
    double Z = Z
    double (S p) = S (S (double p))
parse (_ : rest) = case parse rest of (body, end) -> (Abs body, end)

name :: Peano -> Byte
name Z = [O, I, O, O, O, O, O, I]
name (S p) = snd (increment (name p))
  where
    increment [] = (True, [])
    increment (h : t) = case increment t of
      (carry, t') -> (h == I && carry, (if carry then (if h == O then I else O) else h) : t')

display :: Known -> Type -> [Byte] -> [Byte]
display known t rest = case resolve known t of
  Arrow a b -> [O, O, I, I, I, I, I, O] : display known a (display known b rest)
  Unknown n -> name n : rest

types :: [Byte] -> [Byte]
types [] = []
types text = case parse text of
  (term, rest) ->
    let others = [O, O, O, O, I, O, I, O] : types (tail rest)
     in case check [] term (Unknown Z) (S Z) [] of
          Nothing -> [O, O, I, I, I, I, I, I] : others
          Just state -> display (snd state) (Unknown Z) others

main :: IO ()
main = interactBytes types
